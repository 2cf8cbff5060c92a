#pragma once

#include <cstdint>
#include <iterator>
#include <map>
#include <utility>
#include <vector>

namespace cellbench::mcu {

/// The set keeps serial numbers as runs, so that an unbroken log of any length takes one entry.
class SerialSet {
 public:
  /// A run is given by its first serial, and one past its last.
  using Run = std::pair<std::uint64_t, std::uint64_t>;

  /// Returns false if the serial was in the set already.
  bool insert(std::uint64_t serial) {
    const auto after = runs_.upper_bound(serial);
    auto run = after == runs_.begin() ? runs_.end() : std::prev(after);
    if (run != runs_.end() && serial < run->second) return false;
    if (run == runs_.end() || run->second != serial) run = runs_.emplace(serial, serial).first;
    run->second = serial + 1;
    if (after != runs_.end() && after->first == run->second) {
      run->second = after->second;
      runs_.erase(after);
    }
    return true;
  }

  /// Returns one past the highest serial, or 0.
  std::uint64_t end() const { return runs_.empty() ? 0 : runs_.rbegin()->second; }

  /// Returns the parts of `range` that are not in the set.
  std::vector<Run> gaps(Run range) const {
    std::vector<Run> found;
    auto run = runs_.upper_bound(range.first);
    if (run != runs_.begin()) --run;
    for (; run != runs_.end() && run->first < range.second; ++run) {
      if (run->first > range.first) found.emplace_back(range.first, run->first);
      if (run->second > range.first) range.first = run->second;
    }
    if (range.first < range.second) found.push_back(range);
    return found;
  }

 private:
  std::map<std::uint64_t, std::uint64_t> runs_;
};

}  // namespace cellbench::mcu
