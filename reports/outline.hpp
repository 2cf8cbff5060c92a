// A run as people read it: long sweeps and repeats folded, and what went wrong gathered in one place.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "reports/budget.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

/// One step, or all those of one title, verdict and source.
struct Row : StepGroup {
  const StepResult* step = nullptr;
  /// What follows the title: " (virtual)" in a run that mixes sources, and " (wall clock)".
  std::string marks;

  /// Null if the row stands for several, or the results have not kept its step.
  const StepResult* only() const { return step; }
};

/// One scenario, or all the points of its sweep.
struct Section {
  std::string title;
  std::vector<const ScenarioResult*> scenarios;
  Verdict verdict = Verdict::skipped;
  std::vector<Row> rows;
  TimeBudget budget;
  /// It is tagged `timing` or `throughput`, or limits a short time. Reports then unfold the radio's budget.
  bool is_about_timing = false;
  /// Each tag has its worst verdict. Empty unless there are several tags.
  std::vector<TagResult> tags;
};

/// Every report has room for this many notes of a kind.
inline constexpr std::size_t listed_notes_max = 20;

struct Note {
  std::string place;
  std::string message;
  const StepResult* step = nullptr;
  std::string_view code;    ///< A failure's.
  std::uint64_t count = 1;  ///< It also stands for the warnings that differ from it only in their numbers.
};

/// How many failures or warnings the first `shown` notes stand for.
std::uint64_t covered_by(const std::vector<Note>& notes, std::size_t shown);

/// Points into the run, which must outlive it. Its text is not yet escaped for any format.
struct Outline {
  explicit Outline(const RunResult& run);

  std::vector<Section> sections;
  std::vector<const ScenarioInfo*> described;  ///< The scenarios with a description, one for each sweep.
  std::vector<Note> failures;                  ///< Of a long list, the first with each code come first.
  std::vector<Note> warnings;                  ///< With the marginal limits.
  /// These count the steps too that the results have not kept, and which the two lists therefore lack.
  std::uint64_t failure_count = 0;
  std::uint64_t warning_count = 0;
  std::string tally;                      ///< "7 steps passed, 1 failed; 2 scenarios skipped".
  std::vector<std::string_view> notices;  ///< What to know before trusting the figures, beyond the source.
  TimeBudget budget;
  double host_ms = 0;
};

/// Names a file that has all `count` notes of a list.
inline std::string_view file_with_all(const std::vector<Note>& notes, std::uint64_t count) {
  if (covered_by(notes, notes.size()) == count) return "report.json";
  return notes.empty() || notes.front().code.empty() ? "journal.jsonl" : "steps.csv";
}

/// Readings are the metrics with a unit, and counts those without.
enum class MetricKinds { all, readings, counts };
/// A line for each metric: a lone step's statistics, or the range of several steps' medians.
std::vector<std::string> describe_metrics(const Row& row, MetricKinds kinds = MetricKinds::all);
/// "count = 20, distance = 2 cm … 10 cm".
std::string describe_arguments(const Row& row);
/// "failed as expected", or how many of the row's steps did. Empty if none did.
std::string describe_expected(const Row& row);
/// Whether the fact only serves the reports, as the keys of published figures do.
bool is_for_reports(const Fact& fact);

}  // namespace cellbench::reports
