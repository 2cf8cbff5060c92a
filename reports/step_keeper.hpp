#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <tuple>

#include "reports/checks.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

/// The title of the group that `step` belongs to.
std::string group_title(const StepResult& step);

/// Bounds the memory of a run's results. Every step is summed into a group, and these are also kept whole
/// while there is room for their kind: the first steps, the failures, those with warnings, and the first of
/// each group. The first failure with each code is always kept.
class StepKeeper {
 public:
  /// Takes a scenario that has just been added to `run`.
  void begin_scenario(const RunResult& run);
  /// Takes a step that has ended, and returns whether to keep it.
  bool add(RunResult& run, const StepResult& step);
  /// Drops the parameters and the description of a scenario that has ended, once many have been kept.
  void trim(RunResult& run);

 private:
  /// A number of bytes to spend.
  struct Room {
    std::size_t left;
    /// The first refusal is final, so that what is kept has no gaps.
    bool take(std::size_t bytes);
  };
  static constexpr std::size_t mib = std::size_t{1} << 20;

  StepGroup& group_of(RunResult& run, const StepResult& step);

  Room first_steps_{6 * mib};
  Room failures_{2 * mib};
  Room warnings_{1 * mib};
  Room group_leaders_{2 * mib};
  Room parameters_{2 * mib};
  Room descriptions_{2 * mib};
  CheckKeeper checks_;
  std::set<std::string> codes_;
  std::size_t first_point_ = 0;  ///< The scenario that holds the groups of the present one.
  std::map<std::tuple<std::string, Verdict, Source>, std::size_t> group_indices_;
  std::size_t groups_ = 0;  ///< Of the whole run.
};

}  // namespace cellbench::reports
