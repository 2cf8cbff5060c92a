#include "reports/judge.hpp"

#include <algorithm>
#include <cmath>
#include <csignal>
#include <utility>

#include "reports/scenario_tags.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

constexpr int signal_status_base = 128;

Failure failure_with(ErrorCode code, std::string message) {
  return {std::string(code.name), std::move(message), code.blame};
}

std::string name_with_sweep(const std::string& name, const KeyValues& sweep) {
  std::string values;
  for (const auto& [key, value] : sweep)
    values += fmt::format("{}{}={}", values.empty() ? "" : " ", key, value);
  return valid_utf8(values.empty() ? name : fmt::format("{}[{}]", name, values));
}

std::optional<Failure> missed_limits(const StepResult& step) {
  std::string message;
  for (const LimitResult& limit : step.limits) {
    if (limit.passed) continue;
    message.append(message.empty() ? "" : "\n").append(limit.message);
    // TagJudge names every tag that has a sample out of bounds.
    if (limit.limit.statistic.empty() && !limit.origin.tag.empty()) continue;
    if (const std::string origin = describe(limit.origin); !origin.empty()) message += "; from " + origin;
  }
  if (message.empty()) return std::nullopt;
  return failure_with(errors::limit_missed, message);
}

bool failed_as_expected(const StepResult& step) {
  const std::optional<Failure>& error = step.error;
  const std::string& wanted = step.info.expected_failure;
  if (!error || wanted.empty()) return false;
  return wanted == any_failure || wanted == possible_failure
             ? error->blame == Blame::device && !step.outcome.objection
             : error->code == wanted;
}

/// The one value that a step's outcome gives the metric `name`, and its unit.
std::optional<std::pair<double, const char*>> built_in_metric(const StepOutcome& outcome,
                                                              std::string_view name) {
  if (name == "duration") return {{to_ms(outcome.duration), "ms"}};
  if (name == "floor") return {{to_ms(outcome.floor), "ms"}};
  if (name == "usb_round_trips") return {{static_cast<double>(outcome.usb_round_trips), ""}};
  return std::nullopt;
}

std::string stop_message(const RunResult& run) {
  if (!run.finished) {
    return "the journal ends before the run does: the process was killed, lost power or is still running";
  }
  return run.outcome.signal != 0 ? fmt::format("the run was stopped by signal {}", run.outcome.signal)
                                 : "the run was stopped";
}

}  // namespace

void Judge::expect(Phase first, Phase last, std::string_view event) const {
  if (phase_ < first || phase_ > last) fail(errors::internal_error, "{} is out of order", event);
}

void Judge::begin_run(const RunInfo& info) {
  expect(Phase::before, Phase::before, "the start of a run");
  run_.info = info;
  run_.simulated_time = info.source == Source::virtual_bench;
  phase_ = Phase::run;
  for (Observer* observer : observers_) observer->run_began(run_);
}

void Judge::describe_bench(const std::string& key, const std::string& value) {
  expect(Phase::run, Phase::step, "a description of the bench");
  for (auto& entry : run_.info.bench) {
    if (entry.first != key) continue;
    entry.second = value;
    return;
  }
  run_.info.bench.emplace_back(key, value);
}

void Judge::set_source(Source source) {
  expect(Phase::run, Phase::step, "a change of source");
  run_.info.source = source;
}

bool Judge::use_source(Source source) {
  if (phase_ != Phase::step || !step_sources_.insert(source).second) return false;
  step().source = *step_sources_.rbegin();
  scenario().source =
      std::exchange(scenario_used_source_, true) ? std::max(scenario().source, source) : source;
  run_.sources.insert(source);
  if (run_.simulated_time) scenario().source = std::max(scenario().source, Source::virtual_bench);
  run_.info.source = std::max(run_.info.source, source);
  return true;
}

void Judge::begin_scenario(const ScenarioInfo& info) {
  expect(Phase::run, Phase::run, "the start of a scenario");
  run_.scenarios.push_back({.info = info, .id = scenario_ids_.claim(name_with_sweep(info.name, info.sweep))});
  scenario().source = run_.info.source;
  scenario_used_source_ = false;
  own_steps_ = {};
  keeper_.begin_scenario(run_);
  step_ids_ = {};
  phase_ = Phase::scenario;
  for (Observer* observer : observers_) observer->scenario_began(scenario());
}

void Judge::begin_step(const StepInfo& info) {
  expect(Phase::scenario, Phase::scenario, "the start of a step");
  for (const Limit& limit : info.limits) {
    if (limit.statistic.empty() || is_statistic(limit.statistic)) continue;
    fail(errors::internal_error, "'{}' is no statistic", printable(limit.statistic));
  }
  const std::string& name = info.label.empty() ? info.name : info.label;
  drop_unkept_step();
  scenario().steps.push_back({.info = info,
                              .id = step_ids_.claim(name_with_sweep(name, info.sweep)),
                              .source = run_.info.source,
                              .simulated_time = run_.simulated_time});
  step_sources_.clear();
  last_sample_time_ = info.start;
  phase_ = Phase::step;
  for (Observer* observer : observers_) observer->step_began(scenario(), step());
}

MetricId Judge::declare_metric(const std::string& name, const std::string& unit, const MetricTraits& traits) {
  expect(Phase::step, Phase::step, "a metric");
  std::vector<MetricResult>& metrics = step().metrics;
  if (const MetricResult* known = step().metric(name)) return static_cast<MetricId>(known - metrics.data());
  metrics.push_back({.name = name, .unit = unit, .traits = traits});
  values_.emplace_back();
  origin_values_.emplace_back();
  return static_cast<MetricId>(metrics.size() - 1);
}

OriginId Judge::add_origin(const Origin& origin) {
  expect(Phase::run, Phase::step, "an origin");
  run_.origins.push_back(origin);
  return static_cast<OriginId>(run_.origins.size() - 1);
}

void Judge::add_sample(const Sample& sample) {
  if (sample.metric >= values_.size()) fail(errors::internal_error, "a sample has no declared metric");
  if (sample.origin >= run_.origins.size()) fail(errors::internal_error, "a sample has no declared origin");
  StepResult& open = step();
  MetricResult& metric = open.metrics[sample.metric];
  if (std::isfinite(sample.value)) {
    values_[sample.metric].add(sample.value);
    origin_values_[sample.metric].add(sample.origin, sample.value);
  } else {
    ++metric.invalid;
  }
  if (!run_.origins[sample.origin].tag.empty()) tags_.add_sample(sample);
  metric.unverified += sample.quality.unverified ? 1 : 0;
  metric.untrusted += sample.quality.untrusted ? 1 : 0;
  last_sample_time_ = std::max(last_sample_time_, sample.time);
  for (Observer* observer : observers_) observer->sample_added(open, sample);
}

void Judge::end_tag(const TagOutcome& outcome) {
  expect(Phase::step, Phase::step, "a tag's outcome");
  if (outcome.origin >= run_.origins.size() || run_.origins[outcome.origin].tag.empty())
    fail(errors::internal_error, "an outcome has no declared tag");
  tags_.add_outcome(outcome);
}

void Judge::add_fact(const Fact& fact) {
  withdraw_fact(fact.name);
  step().facts.push_back(fact);
  for (Observer* observer : observers_) observer->fact_added(step(), fact);
}

void Judge::withdraw_fact(const std::string& name) {
  expect(Phase::step, Phase::step, "a fact");
  std::erase_if(step().facts, [&](const Fact& earlier) { return earlier.name == name; });
}

void Judge::warn(const std::string& message) {
  expect(Phase::run, Phase::step, "a warning");
  auto& warnings = phase_ == Phase::step       ? step().warnings
                   : phase_ == Phase::scenario ? scenario().warnings
                                               : run_.warnings;
  warnings.push_back(message);
  for (Observer* observer : observers_) observer->warned(message);
}

void Judge::progress(std::uint64_t done, std::uint64_t total) {
  for (Observer* observer : observers_) observer->progressed(done, total);
}

LimitResult Judge::check(const Limit& limit) {
  if (const MetricResult* metric = step().metric(limit.metric)) {
    const auto index = static_cast<std::size_t>(metric - step().metrics.data());
    LimitResult result = check_limit(limit, *metric, values_[index]);
    result.origin = origin_values_[index].origin_of(result, run_.origins);
    return result;
  }
  MetricResult metric{.name = limit.metric};
  Distribution values;
  if (const auto built_in = built_in_metric(step().outcome, limit.metric)) {
    values.add(built_in->first);
    metric.unit = built_in->second;
  }
  return check_limit(limit, metric, values);
}

void Judge::judge_step() {
  StepResult& open = step();
  if (!open.error) open.error = tags_.failure(run_.origins);
  if (failed_as_expected(open)) open.expected = std::exchange(open.error, std::nullopt);
  if (open.error && open.outcome.error) return;
  for (const Limit& limit : open.info.limits) {
    if (!open.expected || limit.despite_failure) open.limits.push_back(check(limit));
  }
  if (open.error) {
    // Some tags have failed, and the others' limits count too.
    if (const std::optional<Failure> missed = missed_limits(open))
      open.error->message += "\n" + missed->message;
    return;
  }
  open.error = missed_limits(open);
  const std::string& wanted = open.info.expected_failure;
  if (wanted.empty() || open.expected) return;
  if (wanted == possible_failure || (open.error && wanted == errors::limit_missed.name)) {
    open.expected = std::exchange(open.error, std::nullopt);
  } else if (!open.error) {
    open.error = failure_with(errors::unexpected_pass,
                              fmt::format("the step passed, but a failure ({}) was expected", wanted));
  }
}

Verdict Judge::end_step(const StepOutcome& outcome) {
  expect(Phase::step, Phase::step, "the end of a step");
  StepResult& open = step();
  open.outcome = outcome;
  open.finished = true;
  open.error = outcome.error;
  if (outcome.aborted) {
    if (!open.error) open.error = failure_with(errors::aborted, "the run was stopped during this step");
  } else if (!outcome.error && !outcome.skip_reason.empty()) {
    open.verdict = Verdict::skipped;
  } else {
    judge_step();
    open.verdict = open.error ? verdict_of(*open.error) : Verdict::pass;
    if (open.error) worst_blame_ = std::max(worst_blame_, static_cast<int>(open.error->blame));
  }
  close_step();
  return open.verdict;
}

void Judge::abort_step() {
  step().outcome.duration = last_sample_time_ - step().info.start;
  step().error = failure_with(errors::aborted, "the step never ended; its samples so far are kept");
  close_step();
}

void Judge::close_step() {
  StepResult& open = step();
  open.untrusted = open.outcome.untrusted;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    MetricResult& metric = open.metrics[i];
    metric.summary = values_[i].summary();
    metric.histogram = values_[i].histogram();
    metric.by_tag = origin_values_[i].by_tag(run_.origins);
    open.untrusted = open.untrusted || metric.untrusted > 0;
    open.unverified = open.unverified || metric.unverified > 0;
  }
  for (const LimitResult& limit : open.limits) open.marginal = open.marginal || limit.marginal;
  values_.clear();
  tags_.close_step(run_.origins, open, scenario());
  origin_values_.clear();
  count_step();
  phase_ = Phase::scenario;
  for (Observer* observer : observers_) observer->step_ended(scenario(), open);
}

void Judge::count_step() {
  const StepResult& ended = step();
  scenario().tally.add(ended.verdict);
  scenario().duration += ended.outcome.duration;
  scenario().untrusted = scenario().untrusted || ended.untrusted;
  run_.tally.add(ended.verdict);
  if (!ended.info.supporting) {
    own_steps_.add(ended.verdict);
    ran_own_step_ = ran_own_step_ || ended.verdict != Verdict::skipped;
  }
  run_.step_warnings += ended.warnings.size();
  for (const LimitResult& limit : ended.limits) run_.step_warnings += limit.marginal ? 1 : 0;
  run_.host_ms += to_ms(ended.outcome.host);
  run_.untrusted = run_.untrusted || ended.untrusted;
  run_.unverified = run_.unverified || ended.unverified;
  run_.wall_clock = run_.wall_clock || ended.outcome.wall_clock;
  for (const MetricResult& metric : ended.metrics)
    run_.wall_clock = run_.wall_clock || metric.traits.wall_clock;
  keeps_last_step_ = keeper_.add(run_, ended);
}

void Judge::drop_unkept_step() {
  if (!std::exchange(keeps_last_step_, true)) scenario().steps.pop_back();
}

Verdict Judge::end_scenario(const std::optional<Failure>& error) {
  expect(Phase::scenario, Phase::step, "the end of a scenario");
  scenario().error = error;
  if (error) worst_blame_ = std::max(worst_blame_, static_cast<int>(error->blame));
  close_scenario(false);
  return scenario().verdict;
}

void Judge::close_scenario(bool aborted) {
  if (phase_ == Phase::step) abort_step();
  ScenarioResult& open = scenario();
  open.verdict = aborted ? Verdict::aborted : open.error ? verdict_of(*open.error) : Verdict::skipped;
  open.verdict = std::max(open.verdict, open.tally.worst());
  settle_tag_verdicts(open);
  // A sweep's set-up and teardown are scenarios without steps of their own, and keep their verdicts.
  if (open.verdict == Verdict::pass && own_steps_.total() > 0) open.verdict = own_steps_.worst();
  drop_unkept_step();
  phase_ = Phase::run;
  for (Observer* observer : observers_) observer->scenario_ended(open);
  keeper_.trim(run_);
}

void Judge::explain_stop(const Failure& cause) {
  expect(Phase::run, Phase::step, "the cause of a stop");
  stop_cause_ = cause;
}

void Judge::end_run(const RunOutcome& outcome) {
  expect(Phase::run, Phase::step, "the end of a run");
  run_.outcome = outcome;
  run_.finished = true;
  close_run();
}

void Judge::abandon_run() {
  expect(Phase::run, Phase::step, "the end of a run");
  close_run();
}

void Judge::fail_ended_run(const Failure& failure) {
  expect(Phase::after, Phase::after, "a late failure");
  if (run_.verdict >= Verdict::error) return;
  run_.error = failure;
  settle_exit_status(std::max(run_.exit_status, static_cast<int>(failure.blame)));
}

void Judge::settle_exit_status(int status) {
  run_.exit_status = status;
  run_.verdict = status == 0                                 ? Verdict::pass
                 : status == static_cast<int>(Blame::device) ? Verdict::fail
                                                             : Verdict::error;
}

void Judge::close_run() {
  if (phase_ != Phase::run) close_scenario(true);
  Verdict worst = Verdict::skipped;
  for (const ScenarioResult& done : run_.scenarios) worst = std::max(worst, done.verdict);
  run_.error = run_.outcome.error;
  // A failure of the whole run explains what it left open.
  if (!run_.finished || run_.outcome.signal != 0 || (worst == Verdict::aborted && !run_.error)) {
    run_.verdict = Verdict::aborted;
    run_.exit_status = signal_status_base + (run_.outcome.signal != 0 ? run_.outcome.signal : SIGKILL);
    if (!run_.error && stop_cause_) {
      run_.error = stop_cause_;
      run_.exit_status = static_cast<int>(stop_cause_->blame);
    }
    if (!run_.error) run_.error = failure_with(errors::aborted, stop_message(run_));
  } else {
    if (worst <= Verdict::pass && !ran_own_step_ && !run_.error) {
      run_.error = failure_with(
          errors::nothing_ran,
          fmt::format("no step ran{}, so the run has not passed. Check why scenarios were skipped.",
                      run_.tally.of(Verdict::pass) > 0 ? " but for set-up and clean-up" : ""));
    }
    settle_exit_status(std::max(worst_blame_, run_.error ? static_cast<int>(run_.error->blame) : 0));
  }
  phase_ = Phase::after;
  for (Observer* observer : observers_) observer->run_ended(run_);
}

}  // namespace cellbench::reports
