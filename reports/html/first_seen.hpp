#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace cellbench::reports::html {

/// Items by name, in the order in which they were first asked for.
template <typename Item>
class FirstSeen {
 public:
  std::size_t index_of(const std::string& name) {
    const auto [entry, is_new] = indices_.try_emplace(name, items_.size());
    if (is_new) items_.emplace_back(name, Item{});
    return entry->second;
  }
  Item& operator[](const std::string& name) { return items_[index_of(name)].second; }
  bool contains(const std::string& name) const { return indices_.contains(name); }
  const std::vector<std::pair<std::string, Item>>& items() const { return items_; }

 private:
  std::map<std::string, std::size_t> indices_;
  std::vector<std::pair<std::string, Item>> items_;
};

}  // namespace cellbench::reports::html
