// These functions find where the words and numbers in a board's text end.
#pragma once

#include <cstddef>
#include <string_view>

#include "daemon/engine/files/words.hpp"

namespace cellbench::steps {

inline bool is_word_byte(char byte) {
  const char letter = lower_letter(byte);
  return (letter >= 'a' && letter <= 'z') || engine::is_digit(byte) || byte == '_';
}

/// Tells whether a cut before `text[at]` would part a word, or a number such as -1.2.3.
inline bool is_inside_word(std::string_view text, std::size_t at) {
  if (at == 0 || at >= text.size()) return false;
  const auto digit_at = [&](std::size_t index) {
    return index < text.size() && engine::is_digit(text[index]);
  };
  if (text[at] == '.') return digit_at(at - 1) && digit_at(at + 1);
  if (text[at - 1] == '.') return at > 1 && digit_at(at - 2) && digit_at(at);
  if (text[at - 1] == '-') return digit_at(at);
  return is_word_byte(text[at - 1]) && is_word_byte(text[at]);
}

}  // namespace cellbench::steps
