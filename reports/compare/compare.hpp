// Whether one run is slower than another. docs/compare.md gives the rules.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "reports/results.hpp"
#include "reports/statistics.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode sources_differ{"sources_differ", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::reports {

/// A smaller change of a temperature does not count, unless it is over the greatest drift.
inline constexpr double least_temperature_change_k = 0.5;

struct CompareOptions {
  double alpha = 0.01;  ///< The chance of any false alarm, over all metrics together.
  double min_effect_percent = 1;
  std::size_t min_samples = 9;
  std::vector<std::string> metrics;  ///< Shell-style patterns. Empty for all.
  bool mixed_sources = false;
  bool allow_missing = false;
  bool strict = false;                ///< Whether an inconclusive comparison fails.
  std::optional<double> max_drift_k;  ///< A temperature that moves further, either way, has regressed.
};

/// From the most pressing. The first three fail a comparison.
enum class Finding { regression, failed, missing, inconclusive, improvement, changed, added, unchanged };

std::string_view to_string(Finding finding);

struct ComparedSide {
  std::size_t n = 0;
  double median = 0;
  double mean = 0;
};

/// One metric in both runs; or, with a `note` and no values, a step or metric that cannot be compared.
struct Difference {
  std::string scenario;
  std::string step;
  std::string metric;
  Finding finding = Finding::unchanged;
  std::string note;
  std::string unit;
  Better better = Better::neither;
  bool wall_clock = false;
  ComparedSide base;
  ComparedSide fresh;
  double change_percent = 0;  ///< Of the median, or of the mean if the medians are equal. Infinite from zero.
  bool exact = false;         ///< Both sides are a noiseless model's, so no test is needed.
  std::optional<RankTest> test;
  std::optional<double> p_adjusted;
  std::optional<double>
      change_k;  ///< A temperature is judged by this, since a share of one in degC means nothing.
};

struct ComparedRun {
  std::filesystem::path folder;
  RunInfo info;
  Verdict verdict = Verdict::skipped;
};

struct Comparison {
  ComparedRun base;
  ComparedRun fresh;
  CompareOptions options;
  std::vector<Difference> differences;  ///< By finding, then in the order of the runs.
  std::string_view verdict;             ///< "regression", "incomplete", "inconclusive" or "pass".
  int exit_status = 0;
};

/// Reads the journals in both folders. Fails with `sources_differ` unless the options allow that, and with
/// `bad_usage` if the options' patterns match no metric.
Comparison compare(const std::filesystem::path& base, const std::filesystem::path& fresh,
                   const CompareOptions& options);

/// With `all`, also what is unchanged, and however long the table gets.
std::string comparison_text(const Comparison& comparison, bool all);
std::string comparison_markdown(const Comparison& comparison, bool all);
std::string comparison_json(const Comparison& comparison);

}  // namespace cellbench::reports
