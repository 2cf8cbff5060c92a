// Comparing what users type with what is valid, and wording the answer.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::engine {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

using cellbench::lower_case;
/// Equal but for letter case.
bool same_word(std::string_view a, std::string_view b);
/// Returns the first item whose `key` is that word in any letter case, or null.
template <typename Key = std::identity>
auto* find_word(auto& items, std::string_view word, Key key = {}) {
  return find_where(items, [&](const auto& item) { return same_word(std::invoke(key, item), word); });
}
std::string_view trimmed(std::string_view text);
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// A user's text for a message: in quotes, shortened, and without control characters.
std::string quote(std::string_view text);
/// "a, b or c", with " or " as `last`.
std::string joined(const std::vector<std::string>& words, std::string_view last = ", ");

/// The valid word that `word` is most likely a slip for, if any is close.
std::optional<std::string> likely_meant(std::string_view word, const std::vector<std::string>& valid);
/// "Did you mean 'x'?", or else a sentence that lists the valid `plural`, nearest first.
std::string suggestion(std::string_view word, const std::vector<std::string>& valid, std::string_view plural);

}  // namespace cellbench::engine
