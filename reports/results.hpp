// What follows from a run's events: statistics, checked limits and verdicts.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reports/events.hpp"

namespace cellbench::reports {

/// From best to worst: a scenario or a run takes the worst verdict of its parts.
enum class Verdict { skipped, pass, fail, error, aborted };

std::string_view to_string(Verdict verdict);

/// With no samples, all but `n` are NaN. `stddev` divides by n - 1, and is 0 for one sample.
struct Summary {
  std::uint64_t n = 0;
  double min, median, mean, p95, p99, max, stddev;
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
};

struct StepResult {
  StepInfo info;
  /// The label or name, then any sweep values, then #2, #3 and so on for repeats: unique in its scenario.
  std::string id;
  StepOutcome outcome;
  Verdict verdict = Verdict::aborted;
  std::optional<Failure> error;     ///< Why the verdict is `fail`, `error` or `aborted`.
  std::optional<Failure> expected;  ///< The failure that the step was meant to have, and had.
  std::vector<MetricResult> metrics;
  std::vector<LimitResult> limits;  ///< Empty unless the step ran to its end.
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

struct ScenarioResult {
  ScenarioInfo info;
  std::string id;  ///< Made as a step's is: unique in the run.
  Verdict verdict = Verdict::aborted;
  std::optional<Failure> error;  ///< A failure outside its steps.
  std::deque<StepResult> steps;
  std::vector<std::string> warnings;
  Duration duration{};  ///< The sum of its steps'.
  bool untrusted = false;
};

struct RunResult {
  RunInfo info;
  RunOutcome outcome;
  Verdict verdict = Verdict::aborted;
  int exit_status = 0;
  std::optional<Failure> error;  ///< A failure outside its scenarios, a stop, or `nothing_ran`.
  std::deque<ScenarioResult> scenarios;
  std::vector<Origin> origins{Origin{}};  ///< By `OriginId`, so the first is empty.
  std::vector<std::string> warnings;
  bool finished = false;  ///< False if the journal has no end: the process was killed or lost power.
  bool untrusted = false;
};

/// Sees a run as it happens, or as its journal is read. A result is whole only when it has ended, and
/// keeps its address until the run ends.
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
