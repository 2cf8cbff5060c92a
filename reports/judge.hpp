#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "reports/origin_values.hpp"
#include "reports/results.hpp"
#include "reports/statistics.hpp"
#include "reports/step_keeper.hpp"
#include "reports/tag_judge.hpp"
#include "reports/unique_names.hpp"

namespace cellbench::reports {

/// Turns events into results. Every verdict and the exit status are decided here and nowhere else,
/// whether the events come from a live run or from its journal. An event that is out of order fails
/// with `internal_error` and changes nothing.
class Judge {
 public:
  void add_observer(Observer& observer) { observers_.push_back(&observer); }
  void remove_observer(Observer& observer) { std::erase(observers_, &observer); }

  void begin_run(const RunInfo& info);
  void describe_bench(const std::string& key, const std::string& value);
  /// Only released journals hold this event.
  void set_source(Source source);
  /// Returns false, and changes nothing, outside a step or if the step has used that source already.
  bool use_source(Source source);
  void begin_scenario(const ScenarioInfo& info);
  void begin_step(const StepInfo& info);
  MetricId declare_metric(const std::string& name, const std::string& unit, const MetricTraits& traits);
  OriginId add_origin(const Origin& origin);
  void add_sample(const Sample& sample);
  void end_tag(const TagOutcome& outcome);
  void add_fact(const Fact& fact);
  void withdraw_fact(const std::string& name);
  void warn(const std::string& message);
  void progress(std::uint64_t done, std::uint64_t total);
  Verdict end_step(const StepOutcome& outcome);
  Verdict end_scenario(const std::optional<Failure>& error);
  /// Says why the run was stopped. If it was, this takes the place of the signal as its error and status.
  void explain_stop(const Failure& cause);
  void end_run(const RunOutcome& outcome);
  /// Ends a run whose journal stops short.
  void abandon_run();
  /// Takes a failure that came after the run's end.
  void fail_ended_run(const Failure& failure);

  bool began() const { return phase_ != Phase::before; }
  bool ended() const { return phase_ == Phase::after; }
  RunResult& result() { return run_; }
  const RunResult& result() const { return run_; }

 private:
  enum class Phase { before, run, scenario, step, after };

  void expect(Phase first, Phase last, std::string_view event) const;
  ScenarioResult& scenario() { return run_.scenarios.back(); }
  StepResult& step() { return scenario().steps.back(); }
  LimitResult check(const Limit& limit);
  void judge_step();
  void abort_step();
  void close_step();
  void count_step();
  void drop_unkept_step();
  void settle_exit_status(int status);
  void close_scenario(bool aborted);
  void close_run();

  Phase phase_ = Phase::before;
  RunResult run_;
  std::vector<Observer*> observers_;
  UniqueNames scenario_ids_;
  UniqueNames step_ids_;
  StepKeeper keeper_;
  bool keeps_last_step_ = true;
  std::set<Source> step_sources_;  ///< Those that the open step has used.
  bool scenario_used_source_ = false;
  std::vector<Distribution> values_;  ///< Of the open step's metrics.
  TagJudge tags_;
  std::vector<OriginValues> origin_values_;
  Duration last_sample_time_{};
  int worst_blame_ = 0;
  Tally own_steps_;  ///< The open scenario's, without those that set up or clean up.
  bool ran_own_step_ = false;
  std::optional<Failure> stop_cause_;
};

}  // namespace cellbench::reports
