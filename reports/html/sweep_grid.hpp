#pragma once

#include <map>
#include <string>
#include <utility>

#include "reports/html/first_seen.hpp"
#include "reports/results.hpp"

namespace cellbench::reports::html {

/// Gathers the verdict at each point of a sweep, in bounded memory, and draws them as a grid.
class SweepGrids {
 public:
  void add(const ScenarioResult& scenario, const StepResult& step);
  std::string html() const;

 private:
  struct Cell {
    Verdict verdict = Verdict::skipped;
    bool skipped_limit = false;
    bool expected_failure = false;
    int weight = 0;  ///< How much the limit that gave `value` matters.
    std::string metric;
    std::string value;

    void add(const StepResult& step);
    std::string html(bool names_metric) const;
  };

  /// The innermost variable makes the columns, and the others the rows.
  struct Grid {
    std::string title;
    std::string variable;
    FirstSeen<bool> columns;
    FirstSeen<std::map<std::size_t, Cell>> rows;
    std::size_t cells = 0;
    bool is_cut_short = false;
    bool has_failure = false;

    std::string html() const;
  };

  FirstSeen<Grid> grids_;  ///< By scenario and variables, a line for each.
  bool is_cut_short_ = false;
};

}  // namespace cellbench::reports::html
