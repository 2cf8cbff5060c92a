// Frames in words. A frame is in air order and ends in its CRC.
#pragma once

#include <string>
#include <vector>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode bad_frame{"bad_frame", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::iso15693 {

struct Description {
  struct Field {
    std::string name;
    std::string value;
    bool detail = false;  ///< Left out of the one-line form.
  };

  std::string title;
  std::vector<Field> fields;

  /// The title, then a line for each field. Ends in a newline.
  std::string multi_line() const;
  std::string one_line() const;
};

/// Fails with `bad_frame` if the CRC is wrong or the frame is too short to have one. A frame whose CRC is
/// good but whose length does not suit its command gets a field named "problem". An empty frame is a bare
/// EOF.
Description describe_request(ByteView frame);
/// Likewise. Without its request, only the shape of a response tells what it holds.
Description describe_response(ByteView frame, ByteView request = {});

/// The command of a request, with or without CRC: "Read SRAM", or "command E3" for an unknown one.
std::string command_name(ByteView request);

}  // namespace cellbench::iso15693
