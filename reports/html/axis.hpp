#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace cellbench::reports::html {

struct Tick {
  double value = 0;
  std::string label;
};

/// Maps the values that it has seen to the pixels `from` to `to`.
struct Axis {
  double from = 0;
  double to = 0;
  bool logarithmic = false;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void see(double value);
  bool empty() const { return low > high; }
  /// Leaves a share of the range free at each end, but never crosses zero for it.
  void pad(double share);
  double at(double value) const;
  /// At round values, with as many digits as tell them apart.
  std::vector<Tick> ticks() const;
};

}  // namespace cellbench::reports::html
