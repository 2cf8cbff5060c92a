#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "reports/html/chart.hpp"
#include "reports/html/first_seen.hpp"
#include "reports/results.hpp"

namespace cellbench::reports::html {

/// What the curves need of a step at one point of the sweeps around it.
struct SweptStep {
  struct Value {
    std::uint32_t chart = 0;  ///< An index into `SweptSteps::charts`.
    std::uint32_t tag = 0;    ///< From 1, an index into `SweptSteps::tags`.
    bool published = false;
    bool missed = false;  ///< It shows the step's failure.
    double y = 0;
  };

  KeyValues sweep;
  std::vector<Value> values;
  bool failed = false;
  bool failed_as_expected = false;
};

/// What a chart of one metric needs besides the values.
struct SweptChart {
  bool has_limit = false;
  std::vector<Threshold> thresholds;  ///< Those that every point has.
};

/// One step at all its points.
struct SweptSteps {
  std::vector<SweptStep> steps;
  FirstSeen<SweptChart> charts;  ///< By title.
  FirstSeen<bool> tags;
  std::uint64_t left_out = 0;
  bool verifies = false;
};

/// Gathers swept steps as they end, in bounded memory, and draws what has a limit, then whatever else
/// changed.
class SweepCharts {
 public:
  void add(const ScenarioResult& scenario, const StepResult& step);
  std::string html() const;

 private:
  FirstSeen<SweptSteps> groups_;
  std::size_t bytes_ = 0;
  bool lacks_steps_ = false;
};

}  // namespace cellbench::reports::html
