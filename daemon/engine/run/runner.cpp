#include "daemon/engine/run/runner.hpp"

#include <algorithm>
#include <ctime>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/running_step.hpp"
#include "daemon/engine/run/watch.hpp"
#include "daemon/engine/scenario/language.hpp"

namespace cellbench::engine {
namespace {

/// How often turning the bench off is tried, if further signals keep interrupting it.
constexpr int clean_up_attempts = 3;
constexpr std::string_view stopped_reason = "the run was stopped";

Duration thread_cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
}

/// The bench's counters at a step's start.
class StepMeter {
 public:
  StepMeter(Rig& rig, bool wall_clock)
      : rig_(rig), wall_clock_(wall_clock), ledger_(rig.ledger()), start_(rig.clock().now()) {}

  reports::StepOutcome read() const {
    const bus::Ledger& now = rig_.ledger();
    return {.duration =
                wall_clock_ ? std::chrono::steady_clock::now() - wall_start_ : rig_.clock().now() - start_,
            .budget = {.air = now.air - ledger_.air,
                       .protocol_wait = now.protocol_wait - ledger_.protocol_wait,
                       .device_wait = now.device_wait - ledger_.device_wait,
                       .spi = now.spi - ledger_.spi,
                       .usb = now.usb - ledger_.usb},
            .floor = now.floor() - ledger_.floor(),
            .host = thread_cpu_time() - host_,
            .usb_round_trips = now.usb_round_trips - ledger_.usb_round_trips,
            .exchanges = now.exchanges - ledger_.exchanges,
            .untrusted = rig_.untrusted(),
            .wall_clock = wall_clock_};
  }

 private:
  Rig& rig_;
  bool wall_clock_;
  std::chrono::steady_clock::time_point wall_start_ = std::chrono::steady_clock::now();
  bus::Ledger ledger_;
  Duration host_ = thread_cpu_time();
  Duration start_;
};

reports::ScenarioInfo scenario_info(const Scenario& scenario, std::string skip_reason = {}) {
  reports::ScenarioInfo info{.name = scenario.name,
                             .file = scenario.file,
                             .sweep = scenario.point,
                             .skip_reason = std::move(skip_reason),
                             .tags = scenario.tags};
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
                         .expected_failure = step.expected_failure};
  if (step.wait_until)
    info.limits.insert(info.limits.end(), step.wait_until->begin(), step.wait_until->end());
  for (const Value& argument : step.args.items()) {
    if (argument.present()) info.arguments.emplace_back(argument.key(), to_text(argument));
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

class Runner {
 public:
  Runner(Rig& rig, reports::Recorder& recorder, StopFlag& stop)
      : rig_(rig), recorder_(recorder), stop_(stop), watch_(rig, stop) {}

  void run_file(const Scenario& scenario) {
    recorded_steps_ = 0;
    if (skip_whole(scenario)) return;
    for_each_point(scenario, [&](const Scenario& point) {
      if (!skip_whole(point, true)) run_scenario(point);
    });
  }

 private:
  struct Ending {
    std::optional<reports::Failure> error;
    bool stopped = false;
  };

  /// Records the scenario as skipped if it cannot run. The bench is not opened for that.
  bool skip_whole(const Scenario& scenario, bool is_point = false) {
    if (stop_.signal() != 0) halt_reason_ = stopped_reason;
    const std::string reason =
        !halt_reason_.empty() || is_point ? halt_reason_ : unmet_requirements(scenario, rig_.capabilities());
    if (reason.empty()) return false;
    reports::ScenarioInfo info = scenario_info(scenario, reason);
    if (!is_point) info.sweep.clear();
    recorder_.begin_scenario(info);
    recorder_.end_scenario();
    return true;
  }

  void run_scenario(const Scenario& scenario) {
    std::optional<reports::Failure> error;
    try {
      error = set_up_and_run(scenario);
    } catch (...) {
      clean_up();
      throw;
    }
    const std::optional<reports::Failure> late = clean_up();
    if (error && late) recorder_.warn("Turning the bench off failed too: " + late->message);
    recorder_.end_scenario(error ? error : late);
  }

  /// Every way in which a step or the rig can end, as a value.
  Ending attempt(const std::function<void()>& action, std::string_view expected_code = {}) {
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

  /// Returns a failure outside the steps.
  std::optional<reports::Failure> set_up_and_run(const Scenario& scenario) {
    std::optional<std::string> skip;
    const Ending set_up = attempt([&] { skip = rig_.begin_scenario(scenario.setup); });
    recorder_.begin_scenario(scenario_info(scenario, skip.value_or("")));
    if (skip) return std::nullopt;

    now_ = {};
    sweep_.clear();
    finally_end_.reset();
    skip_reason_ = set_up.error ? "the bench could not be set up" : "";
    if (set_up.error || set_up.stopped) {
      abort_next_ = set_up.stopped;
      if (set_up.stopped) skip_reason_ = stopped_reason;
      run_list(scenario.steps);
      run_list(scenario.finally);
      return set_up.error;
    }
    const Ending steps = attempt([&] {
      const Watch::Limit limit(watch_, scenario.timeout, "the scenario's timeout");
      run_list(scenario.steps);
    });
    const Ending finally = attempt([&] { run_finally(scenario); });
    return steps.error ? steps.error : finally.error;
  }

  void run_finally(const Scenario& scenario) {
    if (scenario.finally.empty()) return;
    const Watch::Shield shield(watch_);
    const Watch::Limit limit(watch_, scenario.finally_timeout, "finally_timeout");
    skip_reason_.clear();
    sweep_.clear();
    finally_end_ = rig_.clock().now() + scenario.finally_timeout;
    run_list(scenario.finally);
  }

  void run_list(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (step.type == nullptr) {
        run_block(step);
      } else if (skip_reason_.empty()) {
        run_step(step);
      } else {
        recorder_.begin_step(step_info(step, now_, sweep_));
        const bool aborted = std::exchange(abort_next_, false);
        recorder_.end_step({.skip_reason = aborted ? "" : skip_reason_, .aborted = aborted});
      }
    }
  }

  /// Once steps are being skipped, the pass under way is the last.
  void run_block(const Step& block) {
    if (!skip_reason_.empty()) return run_pass(block);
    const Watch::Limit limit(watch_, block.timeout, "the block's timeout");
    Repeater repeater(block, rig_.clock());
    while (skip_reason_.empty() && repeater.next()) {
      if (repeater.done() > 0 && recorded_steps_ >= recorded_steps_max) {
        fail(errors::repeat_limit, "{}: {}", block.position.text(), too_many_steps_advice());
      }
      run_pass(block);
    }
  }

  void run_pass(const Step& block) {
    run_list(block.steps);
    const std::size_t outer = sweep_.size();
    for (std::size_t point = 0; block.swept && point < block.swept->sweep.size(); ++point) {
      for (auto& variable : block.swept->sweep.describe(point)) sweep_.push_back(std::move(variable));
      ParseBudget budget;
      run_list(block.swept->read(point, budget));
      sweep_.resize(outer);
    }
  }

  void run_step(const Step& step) {
    ++recorded_steps_;
    recorder_.begin_step(step_info(step, rig_.clock().now(), sweep_));
    RunningStep running(step, rig_, recorder_, watch_);
    const StepMeter meter(rig_, step.type->wall_clock);
    const Ending ending = attempt([&] { running.run(); }, step.expected_failure);
    reports::StepOutcome outcome = meter.read();
    outcome.error = ending.error;
    outcome.aborted = ending.stopped;
    const bool as_expected = recorder_.end_step(outcome) == reports::Verdict::pass;
    now_ = rig_.clock().now();
    if (finally_end_) {
      // Each of these steps may undo something, so one that fails does not hold back the next.
      if (watch_.stopping()) skip_reason_ = stopped_reason;
      if (now_ > finally_end_) skip_reason_ = "the time for `finally` ran out";
    } else if (ending.stopped) {
      skip_reason_ = stopped_reason;
    } else if (ending.error && !as_expected) {
      skip_reason_ = fmt::format("{} failed earlier ({})", step.type->name, ending.error->code);
    }
  }

  std::optional<reports::Failure> clean_up() {
    int signal = 0;
    Ending ending{.stopped = true};
    for (int i = 0; i < clean_up_attempts && ending.stopped; ++i) {
      const int pending = stop_.clear();
      if (signal == 0) signal = pending;
      ending = attempt([&] { rig_.end_scenario(); });
    }
    if (signal != 0) stop_.request(signal);
    if (ending.stopped) recorder_.warn("Signals kept the bench from turning off. The field may still be on.");
    return ending.error;
  }

  Rig& rig_;
  reports::Recorder& recorder_;
  StopFlag& stop_;
  Watch watch_;
  std::string halt_reason_;              ///< Why no further scenario runs.
  std::string skip_reason_;              ///< Why no further step runs.
  bool abort_next_ = false;              ///< The stop came before the first step, which takes the blame.
  std::optional<Duration> finally_end_;  ///< Set while `finally` runs.
  Duration now_{};  ///< When the last step ended. Without an open bench there is no clock to ask.
  reports::KeyValues sweep_;
  std::uint64_t recorded_steps_ = 0;
};

}  // namespace

void run(const std::vector<Scenario>& scenarios, Rig& rig, reports::Recorder& recorder, StopFlag& stop) {
  Runner runner(rig, recorder, stop);
  for (const Scenario& scenario : scenarios) runner.run_file(scenario);
}

}  // namespace cellbench::engine
