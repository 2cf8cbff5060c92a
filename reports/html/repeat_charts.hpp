#pragma once

#include <cstdint>
#include <string>

#include "reports/html/chart.hpp"
#include "reports/html/first_seen.hpp"
#include "reports/results.hpp"

namespace cellbench::reports::html {

/// Follows the readings of steps that a block repeats, as in a soak, in bounded memory.
class RepeatCharts {
 public:
  void add(const ScenarioResult& scenario, const StepResult& step);
  /// Draws those that were repeated often, and changed or have a limit.
  std::string html() const;

 private:
  struct Course {
    FirstSeen<Decimator> series;  ///< By tag.
    std::vector<Threshold> thresholds;
    Axis range;
    std::uint64_t repeats = 0;
    Duration start{};
    double seconds = 0;
  };

  FirstSeen<Course> courses_;  ///< By title.
  bool is_cut_short_ = false;
};

}  // namespace cellbench::reports::html
