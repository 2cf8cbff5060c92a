#pragma once

#include <deque>
#include <set>

#include "hil_adapters/base/time.hpp"

namespace cellbench::engine {

/// Follows a reading, and tells for how long it has stayed within a band of a given width.
class StableTime {
 public:
  /// Takes one attempt's least and greatest value.
  Duration add(Duration now, double low, double high, double band) {
    readings_.push_back({now, values_.insert(low), values_.insert(high)});
    while (!readings_.empty() && *values_.rbegin() - *values_.begin() > band * (1 + rounding)) {
      values_.erase(readings_.front().low);
      values_.erase(readings_.front().high);
      readings_.pop_front();
    }
    return readings_.empty() ? Duration{} : now - readings_.front().time;
  }

 private:
  static constexpr double rounding = 1e-9;
  struct Reading {
    Duration time;
    std::multiset<double>::iterator low;
    std::multiset<double>::iterator high;
  };

  std::deque<Reading> readings_;
  std::multiset<double> values_;
};

}  // namespace cellbench::engine
