#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "reports/html/parts.hpp"

namespace cellbench::reports::html {

/// Draws steps as their samples go by. Each scenario has its own share of the page, so that an early one
/// cannot take the room of a later one, and what does not fit is counted.
class Gallery {
 public:
  void add_sample(const StepResult& step, const Sample& sample);
  void end_step(const ScenarioResult& scenario, const StepResult& step, const std::vector<Origin>& origins);

  /// Gives the charts of the section's steps, those that failed first, and says how many steps have none.
  std::string html(const Section& section) const;

 private:
  struct Share {
    std::size_t passed_bytes = 0;
    std::size_t failed_bytes = 0;
    std::map<std::string, int> drawn;  ///< By what makes steps repeats of each other.
  };
  struct Charts {
    std::string failed;
    std::string passed;
    std::uint64_t left_out = 0;
  };

  std::vector<Trace> traces_;  ///< Of the open step's metrics.
  std::string file_;           ///< That `share_` is for, with the scenario's name.
  Share share_;
  std::size_t bytes_ = 0;
  std::map<std::string, Charts> charts_;  ///< By the scenario's id.
};

}  // namespace cellbench::reports::html
