#pragma once

#include <functional>
#include <type_traits>
#include <vector>

namespace cellbench {

/// Returns what `convert`, a function or a member, gives for each item.
template <typename Items, typename Convert>
auto mapped(const Items& items, const Convert& convert) {
  std::vector<std::remove_cvref_t<decltype(std::invoke(convert, *items.begin()))>> converted;
  converted.reserve(items.size());
  for (const auto& item : items) converted.push_back(std::invoke(convert, item));
  return converted;
}

}  // namespace cellbench
