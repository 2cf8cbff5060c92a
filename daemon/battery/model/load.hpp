// A load is a current over time, which starts again when it ends.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace cellbench::battery {

class Load {
 public:
  void append(double current, double seconds) {
    if (seconds > 0) segments_.push_back({duration() + seconds, current});
  }
  double duration() const { return segments_.empty() ? 0 : segments_.back().end; }
  /// Returns the current at that time. The load must not be empty.
  double at(double time) const {
    return std::ranges::upper_bound(segments_, std::fmod(time, duration()), {}, &Segment::end)->current;
  }

 private:
  struct Segment {
    double end, current;
  };

  std::vector<Segment> segments_;
};

}  // namespace cellbench::battery
