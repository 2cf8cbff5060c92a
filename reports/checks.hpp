// The table that every report opens with: requirement, limit, value, margin and verdict.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

/// Sums steps into `RunResult::checks`, in bounded memory. Each limit is a check. A step without limits is
/// one if it verifies a requirement, fails, is meant to fail, or states a finding.
class CheckKeeper {
 public:
  /// Takes a step that has ended. `first_point` is as `Check::scenario`.
  void add(RunResult& run, std::size_t first_point, const StepResult& step);

 private:
  void add_case(RunResult& run, const std::string& key, Check one, Verdict verdict);

  std::map<std::string, std::size_t> indices_;
};

/// Whether the fact states a result, as `verdict` and `alarms` do, and not a detail such as a signature.
bool is_finding(const Fact& fact);

/// A check in words. The text is not yet escaped for any format.
struct CheckText {
  std::string requirement;
  std::string subject;  ///< "measure: temperature".
  std::string limit;
  std::string value;
  std::string margin;
  std::string verdict;  ///< A verdict's name, "marginal", "incomplete" or "expected failure".
  std::string remark;   ///< Counts, where the worst case was, and findings.
  const Check* check = nullptr;
};

/// At most `count` checks, those with a requirement first. Those that passed are the first to be left out.
std::vector<CheckText> describe_checks(const RunResult& run, std::size_t count);
/// Says how many checks `shown` lacks, if any.
std::string further_checks(const RunResult& run, std::size_t shown);

}  // namespace cellbench::reports
