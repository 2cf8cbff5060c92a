// Reads numbers as firmware prints them, and refuses what could mean another number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace cellbench::steps {

/// It is what the scenario says about a board's numbers.
struct NumberStyle {
  enum class Mark : std::uint8_t { unknown, point, comma };

  int base = 0;  ///< This is 10, 16, or 0 if it is not known.
  Mark mark = Mark::unknown;
};

struct PrintedNumber {
  double value = 0;
  std::size_t length = 0;
  std::string problem;  ///< If this is set, the text has no value. It goes on a sentence about the text.
  std::string doubt;    ///< This is likewise, for a value that is only the likelier of two.
};

/// Reads the number that `text` starts with. What follows it is looked at too.
PrintedNumber read_printed_number(std::string_view text, NumberStyle style);

/// Tells whether the byte is neither ASCII text nor the start of an escape sequence.
bool may_be_noise(char byte);
/// Returns how many bytes at the start of `text` are line noise: control codes, or no UTF-8.
std::size_t noise_length(std::string_view text);

/// Tells whether the byte may belong to a number or its unit.
bool may_continue_number(char byte);

}  // namespace cellbench::steps
