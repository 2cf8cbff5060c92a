#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

/// Goes through a scenario file as it would run, without running it. It reads every sweep point, checks the
/// order of the steps, and keeps the whole within the limits.
class DryRun {
 public:
  explicit DryRun(const Catalogue& catalogue) : catalogue_(catalogue) {}

  /// Returns the capabilities that the scenario needs at any of its points, or fails with `bad_file`.
  std::vector<std::string> check(const Scenario& scenario);
  /// Tells whether any step had an id, a condition or a value still to be computed.
  bool met_names() const { return met_names_; }

 private:
  // Each returns how many steps would be recorded.
  std::uint64_t walk_scenario(const Scenario& scenario);
  std::uint64_t walk_list(const std::vector<Step>& steps);
  std::uint64_t walk_block(const Step& block);
  std::uint64_t walk_repeats(const Step& block);
  std::uint64_t walk_once(const Step& block);
  std::uint64_t walk_points(const Sweep& sweep,
                            const std::function<std::uint64_t(std::size_t, ParseBudget&)>& walk_point);

  /// Takes what was planned since `start` for one pass, and plans all passes of `step`.
  void plan_passes(const Step& step, double start);
  void note_step(const Step& step);
  void collect_missing(const StepType& type, const std::vector<std::string>& needs, const std::string& device,
                       std::set<std::string>& seen, std::vector<std::string>& missing) const;

  const Catalogue& catalogue_;
  std::set<std::pair<std::string, std::string>> done_;  ///< Each is a step, and the device that it named.
  std::map<std::string, std::string> undone_by_;
  std::set<std::string> requirements_;
  bool met_names_ = false;
  std::size_t enclosing_points_ = 1;
  std::uint64_t steps_seen_ = 0;
  double planned_seconds_ = 0;  ///< The waiting that the present scenario has asked for so far.
  std::uint64_t values_read_ = 0;
};

}  // namespace cellbench::engine
