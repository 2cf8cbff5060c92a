// C++20's ranges lack these. A `key` or `make` is a function of an item, or a pointer to its member.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace cellbench {

/// Returns the first item that `fits`, or null.
auto* find_where(auto& items, const auto& fits) {
  const auto found = std::ranges::find_if(items, fits);
  return found == std::ranges::end(items) ? nullptr : &*found;
}

/// Returns the first item whose `key` is `value`, or null.
template <typename Key = std::identity>
auto* find_item(auto& items, const auto& value, Key key = {}) {
  return find_where(items, [&](const auto& item) { return std::invoke(key, item) == value; });
}

/// Returns what `make` gives for each item.
auto mapped(const auto& items, const auto& make) {
  std::vector<std::decay_t<decltype(std::invoke(make, *std::ranges::begin(items)))>> results;
  results.reserve(std::ranges::size(items));
  for (const auto& item : items) results.push_back(std::invoke(make, item));
  return results;
}

/// Returns the texts that `make` gives for the items, with `separator` between them.
std::string list_text(const auto& items, const auto& make, std::string_view separator = ", ") {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : separator).append(std::invoke(make, item));
  return text;
}

}  // namespace cellbench
