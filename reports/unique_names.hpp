#pragma once

#include <charconv>
#include <cstdint>
#include <functional>
#include <string>
#include <unordered_map>

namespace cellbench::reports {

/// "measure" for "measure#2".
inline std::string without_repeat(const std::string& id) {
  const std::size_t mark = id.find_last_not_of("0123456789");
  return mark != std::string::npos && mark + 1 < id.size() && id[mark] == '#' ? id.substr(0, mark) : id;
}

/// 2 for "measure#2", and 1 for "measure".
inline std::uint64_t repeat_number(const std::string& id) {
  const std::size_t mark = without_repeat(id).size();
  std::uint64_t number = 1;
  if (mark < id.size() && id[mark + 1] != '0')
    std::from_chars(id.data() + mark + 1, id.data() + id.size(), number);
  return number;
}

/// Tells repeats of a name apart: "measure", "measure#2", "measure#3". It holds one count for each name,
/// however long the name is and however often it comes.
class UniqueNames {
 public:
  std::string claim(const std::string& name) {
    std::uint64_t& uses = uses_[hash(name)];
    if (uses == 0 && was_given_to_a_repeat(name)) uses = 1;
    if (++uses == 1) return name;
    for (;; ++uses) {
      std::string numbered = name + '#' + std::to_string(uses);
      if (!uses_.contains(hash(numbered))) return numbered;
    }
  }

 private:
  /// Two names with one hash count as repeats of each other, so what they get is still unique.
  static std::size_t hash(const std::string& name) { return std::hash<std::string>()(name); }

  bool was_given_to_a_repeat(const std::string& name) const {
    const std::uint64_t number = repeat_number(name);
    if (number < 2) return false;
    const auto found = uses_.find(hash(without_repeat(name)));
    return found != uses_.end() && number <= found->second;
  }

  std::unordered_map<std::size_t, std::uint64_t> uses_;
};

}  // namespace cellbench::reports
