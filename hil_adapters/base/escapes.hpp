// Takes a terminal's escape sequences, such as colour codes, out of text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace cellbench {

class EscapeFilter {
 public:
  /// Returns what the next byte shows, if anything. A move of the cursor shows as a space, so that it cannot
  /// join two numbers.
  std::optional<char> pass(char byte) {
    const State before = state_;
    state_ = byte == '\x1b' ? State::escape : State::text;
    if (state_ == State::escape) return std::nullopt;
    if (before == State::text || byte < ' ' || byte > '~') return byte;
    if (before == State::escape) {
      if (byte != '[' && byte != '(') return byte;
      state_ = byte == '[' ? State::parameters : State::character_set;
    } else if (before == State::parameters) {
      if (byte < '@') state_ = State::parameters;
      if (std::string_view("ABCDEFGHf").find(byte) != std::string_view::npos) return ' ';
    }
    return std::nullopt;
  }

 private:
  enum class State : std::uint8_t { text, escape, parameters, character_set };

  State state_ = State::text;
};

inline std::string without_escapes(std::string_view text) {
  EscapeFilter filter;
  std::string shown;
  for (const char byte : text) {
    if (const std::optional<char> each = filter.pass(byte)) shown += *each;
  }
  return shown;
}

}  // namespace cellbench
