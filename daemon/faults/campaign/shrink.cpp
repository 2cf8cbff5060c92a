#include "daemon/faults/campaign/trial.hpp"

#include <algorithm>

namespace cellbench::campaign {
namespace {

/// Each is one change simpler, the biggest gains first.
std::vector<Trial> simpler_trials(const Trial& trial, std::size_t step_count) {
  std::vector<Trial> simpler;
  for (std::size_t i = 0; i < trial.faults.size(); ++i) {
    std::vector<FaultStep>& faults = simpler.emplace_back(trial).faults;
    faults.erase(faults.begin() + static_cast<std::ptrdiff_t>(i));
  }
  if (const std::size_t steps = trial.steps.value_or(step_count); steps > 1) {
    if (steps > 2) simpler.emplace_back(trial).steps = steps / 2;
    simpler.emplace_back(trial).steps = steps - 1;
  }
  if (trial.seed != Trial().seed) simpler.emplace_back(trial).seed = Trial().seed;
  for (std::size_t i = 0; i < trial.faults.size(); ++i) {
    const reports::KeyValues& arguments = trial.faults[i].arguments;
    for (std::size_t k = 0; k < arguments.size(); ++k) {
      const auto& [key, value] = arguments[k];
      if (key == "for" && value != "1") simpler.emplace_back(trial).faults[i].arguments[k].second = "1";
      if (key == "rate" || key == "seed" || key == "time" || key == "distance") {
        reports::KeyValues& fewer = simpler.emplace_back(trial).faults[i].arguments;
        fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(k));
      }
    }
  }
  return simpler;
}

}  // namespace

Trial shrink(Trial trial, std::size_t step_count, const std::function<bool(const Trial&)>& fails) {
  while (true) {
    const std::vector<Trial> candidates = simpler_trials(trial, step_count);
    const auto found = std::ranges::find_if(candidates, fails);
    if (found == candidates.end()) return trial;
    trial = *found;
  }
}

}  // namespace cellbench::campaign
