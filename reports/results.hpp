// What follows from a run's events: statistics, checked limits and verdicts.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "reports/budget.hpp"
#include "reports/events.hpp"
#include "reports/published_figure.hpp"

namespace cellbench::reports {

/// From best to worst: a scenario or a run takes the worst verdict of its parts.
enum class Verdict { skipped, pass, fail, error, aborted };

std::string_view to_string(Verdict verdict);
/// `fail` if the device is to blame, and otherwise `error`.
Verdict verdict_of(const Failure& failure);

/// How many steps or scenarios had each verdict.
struct Tally {
  std::array<std::uint64_t, 5> counts{};

  void add(Verdict verdict) { ++counts.at(static_cast<std::size_t>(verdict)); }
  std::uint64_t of(Verdict verdict) const { return counts.at(static_cast<std::size_t>(verdict)); }
  std::uint64_t total() const;
  Verdict worst() const;
  /// For the noun "step": "7 steps passed, 1 failed". Empty if nothing was added.
  std::string describe(std::string_view noun) const;
};

/// With no samples, all but `n` are NaN. `stddev` divides by n - 1, and is 0 for one sample.
struct Summary {
  std::uint64_t n = 0;
  double min, median, mean, p95, p99, max, stddev;
};

inline bool is_same_tag(const Origin& one, const Origin& other) {
  return one.tag == other.tag && one.device == other.device;
}

/// The values of a metric that came from one device and tag.
struct OriginSummary {
  Origin origin;
  std::uint64_t n = 0;
  double min = 0;
  double mean = 0;
  double max = 0;

  void add(double value) { merge(1, value, value, value); }
  void merge(std::uint64_t count, double least, double average, double greatest);
};

struct MetricResult {
  std::string name;
  std::string unit;
  Summary summary{};
  std::uint64_t unverified = 0;
  std::uint64_t untrusted = 0;
  std::uint64_t invalid = 0;  ///< Values that were NaN or infinite. The summary leaves them out.
  MetricTraits traits;
  /// Counts in equal bins from the least value to the greatest. Empty if values are few or all equal.
  std::vector<std::uint64_t> histogram;
  std::vector<OriginSummary> by_tag;  ///< Empty unless several tags gave values.
};

/// Never `by_unit`: times, energies and counts of mishaps should be lower, rates higher, and readings
/// such as a temperature neither.
Better direction(const MetricResult& metric);

/// The nanoseconds in one `unit`, or 0 if it is no unit of time.
double nanoseconds_in(std::string_view unit);

struct LimitResult {
  Limit limit;
  std::string unit;
  bool passed = false;
  bool marginal = false;
  std::optional<double>
      observed;         ///< The statistic; for each sample, the one furthest out or nearest a bound.
  std::string message;  ///< What was expected and what was found.
  Origin origin;        ///< Where `observed` came from, as far as its samples agree.

  /// How far `observed` is inside the nearer bound: negative outside it.
  std::optional<double> margin() const;
};

/// One tag's own verdict, in a step or in a whole scenario.
struct TagResult {
  Origin origin;
  Verdict verdict = Verdict::skipped;
  std::optional<Failure> error;  ///< Why the verdict is `fail`: the first cause.
  std::string skip_reason;
};

struct StepResult {
  StepInfo info;
  /// The label or name, then any sweep values, then #2, #3 and so on for repeats: unique in its scenario.
  std::string id;
  StepOutcome outcome;
  Verdict verdict = Verdict::aborted;
  /// That of the devices which it has used so far. A step that uses none has the run's at its start.
  Source source = Source::virtual_bench;
  bool simulated_time = false;      ///< As in `RunResult`.
  std::optional<Failure> error;     ///< Why the verdict is `fail`, `error` or `aborted`.
  std::optional<Failure> expected;  ///< The failure that the step was meant to have, and had.
  std::vector<MetricResult> metrics;
  std::vector<LimitResult> limits;      ///< Empty unless the step ran to its end, or failed as expected.
  std::vector<TagResult> tag_verdicts;  ///< Of the tags that gave samples or had an outcome.
  std::vector<Fact> facts;
  std::vector<std::string> warnings;
  bool finished = false;  ///< False if the journal ends inside the step: its budget is then unknown.
  bool untrusted = false;
  bool unverified = false;
  bool marginal = false;

  /// Null if the step declared no such metric.
  const MetricResult* metric(std::string_view name) const;
  /// The label, or else the name.
  const std::string& title() const { return info.label.empty() ? info.name : info.label; }
  /// Whether it did all of its work, even if it then missed a limit.
  bool completed() const {
    return finished && !outcome.error && !outcome.aborted && verdict != Verdict::skipped;
  }
};

/// One metric over several steps.
struct MetricRange {
  std::string name;
  std::string unit;
  bool wall_clock = false;
  double low = 0;  ///< The least of the steps' medians.
  double high = 0;
  OriginSummary all;  ///< Of every sample.
  std::vector<OriginSummary> by_tag;
};

/// One argument over several steps.
struct ArgumentRange {
  std::string name;
  std::string first;
  std::string other;  ///< The latest value that differs from the first, if any did.
};

/// The sum of steps that have one verdict and one source.
struct StepGroup {
  std::string title;
  Verdict verdict = Verdict::skipped;
  Source source = Source::virtual_bench;
  std::uint64_t count = 0;
  std::uint64_t passes = 0;  ///< Their samples, transfers or repeats; at least one for each step.
  TimeBudget budget;
  std::string skip_reason;  ///< The first one's.
  std::vector<MetricRange> metrics;
  std::vector<ArgumentRange> arguments;
  std::vector<Reference> references;  ///< The published figures that all of them stand beside.
  std::uint64_t expected_failures = 0;
  bool wall_clock = false;
  bool untrusted = false;
  bool marginal = false;

  void add(const StepResult& step);
};

/// One thing that a run tested: a limit, or how a step ends. It stands for every repeat and sweep point.
struct Check {
  std::size_t scenario = 0;  ///< An index into `RunResult::scenarios`: the first point of a sweep.
  std::string requirement;   ///< What the step `verifies`.
  std::string step;          ///< Its title.
  std::string expected_failure;
  Tally tally;
  bool marginal = false;
  bool untrusted = false;
  bool unverified = false;

  // The rest is of the worst case.
  std::optional<LimitResult> limit;
  std::string point;               ///< Its sweep values.
  std::optional<Failure> failure;  ///< The step's, whether expected or not, unless the limit tells it all.
  std::string findings;            ///< The facts that state a result.

  /// A check that was skipped anywhere has not passed.
  Verdict verdict() const {
    return tally.worst() == Verdict::pass && tally.of(Verdict::skipped) > 0 ? Verdict::skipped
                                                                            : tally.worst();
  }
};

struct ScenarioResult {
  ScenarioInfo
      info;        ///< In a very long run, one that has ended may have lost its parameters and description.
  std::string id;  ///< Made as a step's is: unique in the run.
  Verdict verdict = Verdict::aborted;
  std::optional<Failure> error;           ///< A failure outside its steps.
  Source source = Source::virtual_bench;  ///< That of its steps together.
  Tally tally;                            ///< Of all its steps.
  /// All its steps, unless the run is long: then those that StepKeeper chooses, so that memory stays bounded.
  /// While the scenario runs, the last one is always the latest. An Observer sees every step.
  std::deque<StepResult> steps;
  std::vector<TagResult> tag_verdicts;  ///< Each tag has its worst in any step.
  /// All steps by title, verdict and source. The first point of a sweep holds those of every point.
  std::vector<StepGroup> groups;
  std::vector<std::string> warnings;
  Duration duration{};  ///< The sum of its steps'.
  bool untrusted = false;

  /// Whether both are points of one sweep, if they follow each other.
  bool is_like(const ScenarioResult& other) const {
    return info.name == other.info.name && info.file == other.info.file;
  }
};

struct RunResult {
  RunInfo info;                 ///< Its source follows the devices that the steps use.
  std::set<Source> sources;     ///< Of those devices.
  bool simulated_time = false;  ///< The bench's clock is a model's, which leaves out the host's computing.
  RunOutcome outcome;
  Verdict verdict = Verdict::aborted;
  int exit_status = 0;
  std::optional<Failure> error;  ///< A failure outside its scenarios, a stop, or `nothing_ran`.
  std::deque<ScenarioResult> scenarios;
  std::vector<Check> checks;
  bool has_all_checks = true;       ///< False if there were too many to keep.
  Tally tally;                      ///< Of all steps. Every report takes its counts from here.
  std::uint64_t step_warnings = 0;  ///< Of all steps, with their marginal limits.
  double host_ms = 0;
  bool unverified = false;
  bool wall_clock = false;                ///< Some step or metric was timed by the host.
  std::vector<Origin> origins{Origin{}};  ///< By `OriginId`, so the first is empty.
  std::vector<std::string> warnings;
  bool finished = false;  ///< False if the journal has no end: the process was killed or lost power.
  bool untrusted = false;

  bool mixes_sources() const { return sources.size() > 1; }
  /// Whether the run is virtual only because its clock is.
  bool is_virtual_by_clock() const {
    return simulated_time && !sources.empty() && *sources.rbegin() < Source::virtual_bench;
  }
};

/// Sees a run as it happens, or as its journal is read. A result is whole only when it has ended. A run
/// and its scenarios keep their addresses; a step may be gone once the next begins or its scenario ends.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void run_began(const RunResult&) {}
  virtual void scenario_began(const ScenarioResult&) {}
  virtual void step_began(const ScenarioResult&, const StepResult&) {}
  virtual void sample_added(const StepResult&, const Sample&) {}
  virtual void fact_added(const StepResult&, const Fact&) {}
  virtual void warned(std::string_view /*message*/) {}
  /// Live runs only. `total` is 0 where it is unknown.
  virtual void progressed(std::uint64_t /*done*/, std::uint64_t /*total*/) {}
  virtual void step_ended(const ScenarioResult&, const StepResult&) {}
  virtual void scenario_ended(const ScenarioResult&) {}
  virtual void run_ended(const RunResult&) {}
};

}  // namespace cellbench::reports
