// Reads the frames in text that a Proxmark3 (`hf 15 list`) or a Flipper Zero (nfc/debug.txt) has printed.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/bytes.hpp"

namespace cellbench::iso15693 {

struct SniffedFrame {
  std::size_t line = 0;  ///< It counts from 1.
  bool from_tag = false;
  Bytes bytes;         ///< These are empty for a bare EOF.
  std::string remark;  ///< The sniffer wrote this in place of bytes that it could not read.
};

/// Takes plain text with line feeds, and passes over the lines that are no frame's, such as prompts and
/// headings. Fails with `bad_file`, naming `source` and the line, if a frame's row holds anything but whole
/// bytes.
std::vector<SniffedFrame> read_sniffer_log(std::string_view text, std::string_view source);

/// Reads hex in which a Proxmark3 may have marked parity errors and the CRC.
std::optional<Bytes> parse_marked_hex(std::string_view text);

}  // namespace cellbench::iso15693
