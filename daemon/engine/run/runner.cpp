#include "daemon/engine/run/runner.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/running_step.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::engine {
namespace {

/// How often turning the bench off is tried, if further signals keep interrupting it.
constexpr int clean_up_attempts = 3;

Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
}

/// The bench's counters at a step's start.
class StepMeter {
 public:
  StepMeter(bench::Bench& bench, bool wall_clock)
      : bench_(bench), wall_clock_(wall_clock), ledger_(bench.ledger()), start_(bench.clock().now()) {}

  reports::StepOutcome read() const {
    const bus::Ledger& now = bench_.ledger();
    return {.duration = wall_clock_ ? steady_now() - wall_start_ : bench_.clock().now() - start_,
            .budget = {.air = now.air - ledger_.air,
                       .protocol_wait = now.protocol_wait - ledger_.protocol_wait,
                       .device_wait = now.device_wait - ledger_.device_wait,
                       .spi = now.spi - ledger_.spi,
                       .usb = now.usb - ledger_.usb},
            .floor = now.floor() - ledger_.floor(),
            .host = thread_cpu_time() - host_,
            .usb_round_trips = now.usb_round_trips - ledger_.usb_round_trips,
            .exchanges = now.exchanges - ledger_.exchanges,
            .untrusted = bench_.untrusted(),
            .wall_clock = wall_clock_};
  }

 private:
  bench::Bench& bench_;
  bool wall_clock_;
  Instant wall_start_ = steady_now();
  bus::Ledger ledger_;
  Duration host_ = thread_cpu_time();
  Duration start_;
};

reports::ScenarioInfo scenario_info(const Scenario& scenario, std::string skip_reason = {}) {
  reports::ScenarioInfo info{.name = scenario.name,
                             .file = scenario.file,
                             .sweep = scenario.point,
                             .skip_reason = std::move(skip_reason),
                             .tags = scenario.tags,
                             .description = scenario.description};
  for (const Node& parameter : scenario.params.children) {
    info.parameters.emplace_back(parameter.key, parameter.is_scalar() ? parameter.text : to_yaml(parameter));
  }
  return info;
}

reports::StepInfo step_info(const Step& step, Duration start, const reports::KeyValues& sweep) {
  reports::StepInfo info{.name = step.type->name,
                         .label = step.label,
                         .start = start,
                         .limits = step.limits,
                         .sweep = sweep,
                         .expected_failure = step.expected_failure,
                         .verifies = step.verifies};
  // Those of `wait_until` are left out of this: not meeting them may be the failure that is expected.
  for (reports::Limit& limit : info.limits)
    limit.despite_failure =
        !step.expected_failure.empty() && step.expected_failure != reports::possible_failure;
  if (step.wait_until)
    info.limits.insert(info.limits.end(), step.wait_until->begin(), step.wait_until->end());
  // A wait for a stable reading has no bounds, and a step that did not run may not know its own.
  std::erase_if(info.limits, [](const reports::Limit& limit) { return !limit.min && !limit.max; });
  for (const Value& argument : (step.type->name == compute_name ? step.args["values"] : step.args).items()) {
    const bool is_formula = step.type->name == compute_name;
    if (argument.present())
      info.arguments.emplace_back(argument.key(), is_formula ? argument.node().text : to_text(argument));
  }
  return info;
}

reports::Failure internal_failure(std::string_view what) {
  return reports::failure_of(
      Error(errors::internal_error, fmt::format("{}. This is a bug in cellbench: please report it.", what)));
}

/// Why a bench with these capabilities cannot run the scenario, or nothing.
std::string unmet_requirements(const Scenario& scenario, const std::vector<std::string>& capabilities) {
  std::vector<std::string> missing;
  for (const std::string& wanted : scenario.requirements) {
    const auto is_wanted = [&](const std::string& each) { return same_word(each, wanted); };
    if (std::none_of(capabilities.begin(), capabilities.end(), is_wanted)) missing.push_back(wanted);
  }
  if (missing.empty()) return {};
  return fmt::format("it requires {}, and this bench has {}", joined(missing, " and "),
                     capabilities.empty() ? "none" : "only " + joined(capabilities, " and "));
}

}  // namespace

Runner::~Runner() {
  if (open_) make_safe();
}

bool Runner::pass_over(const Scenario& scenario, bool is_point, const std::string& own_reason) {
  if (stop_.signal() != 0) halt_reason_ = stopped_reason;
  std::string reason =
      !halt_reason_.empty() || is_point ? halt_reason_ : unmet_requirements(scenario, bench_.capabilities());
  if (reason.empty()) reason = own_reason;
  if (reason.empty()) return false;
  reports::ScenarioInfo info = scenario_info(scenario, reason);
  if (!is_point) info.sweep.clear();
  bench_.recorder().begin_scenario(info);
  bench_.recorder().end_scenario();
  return true;
}

std::optional<Runner::Ending> Runner::open(const Scenario& scenario) {
  open_ = true;
  now_ = {};
  std::optional<std::string> skip_reason;
  const Ending ending = attempt([&] { skip_reason = bench_.begin_scenario(scenario.setup); });
  bench_.recorder().begin_scenario(scenario_info(scenario, skip_reason.value_or("")));
  return skip_reason ? std::nullopt : std::optional(ending);
}

Runner::Ending Runner::run(const Step& step, const reports::KeyValues& sweep) {
  if (step.source) return run(read_again(step, &bench_.file(), nullptr), sweep);
  const auto& prepare = bench_.file().catalogue().background.prepare;
  Ending ending =
      prepare ? attempt([&] { prepare(step.background, bench_); }, step.expected_failure) : Ending{};
  begin_step(step_info(step, bench_.clock().now(), sweep));
  if (step.marks.source > reports::Source::none) bench_.recorder().use_source(*step.marks.source);
  RunningStep running(step, bench_, watch_);
  const StepMeter meter(bench_, step.type->wall_clock);
  if (!ending.error && !ending.stopped) ending = attempt([&] { running.run(); }, step.expected_failure);
  reports::StepOutcome outcome = meter.read();
  outcome.error = ending.error;
  outcome.aborted = ending.stopped;
  outcome.untrusted = outcome.untrusted || step.marks.quality.untrusted;
  outcome.skip_reason = running.skip_reason();
  // The step's own time-out has been lifted by now, so one that has passed is a block's or the scenario's.
  const bool met_outer_deadline = ending.error && ending.error->code == errors::step_timeout.name &&
                                  watch_.time_left().value_or(Duration{}) < Duration{};
  const bool overloaded_in_trial = ending.error && ending.error->code == overload_code &&
                                   step.expected_failure == reports::possible_failure;
  outcome.objection = running.met_objection() || overloaded_in_trial ||
                      (met_outer_deadline && step.expected_failure == reports::any_failure);
  bench_.recorder().end_step(outcome);
  if (bench_.recorder().result().scenarios.back().steps.back().expected) ending.error.reset();
  now_ = bench_.clock().now();
  return ending;
}

void Runner::begin_step(reports::StepInfo info) {
  info.supporting = support_depth_ > 0;
  bench_.recorder().begin_step(info);
}

void Runner::skip(const Step& step, const reports::KeyValues& sweep, const std::string& reason) {
  reports::StepInfo info = step_info(step, now_, sweep);
  // Reports count a limit as skipped even if its bounds were never worked out.
  if (info.limits.size() < step.limits.size()) info.limits = step.limits;
  begin_step(std::move(info));
  bench_.recorder().end_step({.skip_reason = reason, .aborted = reason.empty()});
}

void Runner::refuse(const Step& step, const reports::KeyValues& sweep, const reports::Failure& failure) {
  reports::StepInfo info = step_info(step, now_, sweep);
  if (info.expected_failure != failure.code) info.expected_failure.clear();
  begin_step(std::move(info));
  bench_.recorder().end_step({.error = failure});
}

void Runner::close(const std::optional<reports::Failure>& error) {
  const Ending late = make_safe();
  reports::Recorder& recorder = bench_.recorder();
  if (late.stopped) recorder.warn("Signals kept the bench from turning off. The field may still be on.");
  if (error && late.error) recorder.warn("Turning the bench off failed too: " + late.error->message);
  recorder.end_scenario(error ? error : late.error);
}

Runner::Ending Runner::attempt(const std::function<void()>& action, std::string_view expected_code) {
  Ending ending;
  try {
    action();
  } catch (const Stopped& stopped) {
    stop_.request(stopped.signal);
    ending.stopped = true;
  } catch (const Error& error) {
    ending.error = reports::failure_of(error);
  } catch (const std::exception& error) {
    ending.error = internal_failure(error.what());
  } catch (...) {
    ending.error = internal_failure("An unknown exception was thrown");
  }
  if (ending.error && ending.error->blame == Blame::bench && ending.error->code != expected_code &&
      halt_reason_.empty()) {
    halt_reason_ = fmt::format("the bench failed earlier ({})", ending.error->code);
  }
  return ending;
}

Runner::Ending Runner::make_safe() {
  open_ = false;
  int signal = 0;
  Ending ending{.stopped = true};
  for (int i = 0; i < clean_up_attempts && ending.stopped; ++i) {
    const int pending = stop_.clear();
    if (signal == 0) signal = pending;
    ending = attempt([&] { bench_.end_scenario(); });
  }
  if (signal != 0) stop_.request(signal);
  return ending;
}

}  // namespace cellbench::engine
