// Walks a scenario file, and hands its steps to the runner one by one.
#include <utility>

#include "daemon/engine/run/kept_results.hpp"
#include "daemon/engine/run/runner.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "daemon/engine/values/formula.hpp"

namespace cellbench::engine {
namespace {

/// What the points of one file share.
struct FileRun {
  bench::Bench& bench;
  Runner& runner;
  KeptResults results;
};

/// Says why no further step runs.
struct Halt {
  enum class Cause : std::uint8_t {
    none,
    choice,   ///< `if` or `only_on` leaves the item out.
    failure,  ///< `on_failure: continue` lifts this one.
    final,
  };

  Cause cause = Cause::none;
  std::string reason;

  explicit operator bool() const { return cause != Cause::none; }
};

/// What the steps of one trial of a search have done. Its own set-up and clean-up do not count.
struct Trial {
  int support_depth = 0;
  bool failed = false;
  bool ran_step = false;
  bool checked_limit = false;
  bool skipped_limit = false;

  /// Of several steps with limits, conditions may choose one.
  bool has_verdict() const { return failed || (ran_step && (checked_limit || !skipped_limit)); }
};

/// The same checks that refuse a file give `bad_value` once a run's own results are at fault.
std::optional<reports::Failure> value_failure(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return reports::failure_of(error.code() == errors::bad_file ? Error(errors::bad_value, error.what())
                                                                : error);
  }
  return std::nullopt;
}

/// One scenario, or one point of a swept one.
class ScenarioRun {
 public:
  explicit ScenarioRun(FileRun& file)
      : file_(file), bench_(file.bench), runner_(file.runner), watch_(file.runner.watch()) {}

  /// Returns whether all of its steps could run.
  bool run(const Scenario& scenario, bool is_teardown = false) {
    std::optional<reports::Failure> error;
    {
      std::optional<Watch::Shield> shield;
      if (is_teardown) shield.emplace(watch_);
      error = open_and_run(scenario);
    }
    runner_.close(error);
    return !error && !halt_;
  }

 private:
  /// Returns a failure outside the steps.
  std::optional<reports::Failure> open_and_run(const Scenario& scenario) {
    const std::optional<Runner::Ending> opening = runner_.open(scenario);
    if (!opening) return std::nullopt;
    if (opening->error || opening->stopped) {
      abort_next_ = opening->stopped;
      halt_ = {Halt::Cause::final,
               std::string(opening->stopped ? stopped_reason : "the bench could not be set up")};
      run_list(scenario.steps);
      run_support(scenario.finally);
      return opening->error;
    }
    const Runner::Ending steps = runner_.attempt([&] {
      const Watch::Limit limit(watch_, scenario.timeout, "the scenario's timeout");
      run_list(scenario.steps);
    });
    sweep_.clear();
    in_trial_ = false;
    const Runner::Ending finally = runner_.attempt([&] {
      clean_up(scenario.finally, scenario.finally_timeout, scenario.steps.empty() ? "teardown" : "finally");
    });
    return steps.error ? steps.error : finally.error;
  }

  void clean_up(const std::vector<Step>& steps, Duration timeout, std::string_view key) {
    if (steps.empty()) return;
    const Watch::Shield shield(watch_);
    const Watch::Limit limit(watch_, timeout, key == "finally" ? "finally_timeout" : "teardown_timeout");
    const Halt before = std::exchange(halt_, {});
    const auto outer = std::exchange(clean_up_, CleanUp{bench_.clock().now() + timeout, key});
    const bool in_trial = std::exchange(in_trial_, false);
    run_support(steps);
    in_trial_ = in_trial;
    halt_ = before.cause >= clean_up_->failed.cause || outer ? before : clean_up_->failed;
    clean_up_ = outer;
  }

  void run_support(const std::vector<Step>& steps) {
    const Runner::Support support(runner_);
    run_list(steps);
  }

  void run_list(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      const bool was_running = !halt_;
      if (was_running) apply_conditions(step);
      if (step.type == nullptr) {
        run_block(step);
      } else if (halt_) {
        skip_step(step);
      } else {
        run_step(step);
      }
      if (was_running && halt_.cause == Halt::Cause::choice) halt_ = {};
      if (was_running && (step.continues || clean_up_)) go_on();
    }
  }

  void apply_conditions(const Step& step) {
    if (!step.runs_on(bench_.file())) {
      halt_ = {Halt::Cause::choice,
               step.only_on == "virtual" ? "it is for the virtual bench only" : "it is for hardware only"};
    } else if (step.condition) {
      fail_next_ = value_failure([&] {
        if (holds(*step.condition, file_.results)) return;
        halt_ = {Halt::Cause::choice, fmt::format("its condition is false: {}", step.condition->text)};
      });
      if (fail_next_)
        halt_ = {Halt::Cause::failure, fmt::format("a condition failed earlier ({})", fail_next_->code)};
    }
  }

  /// After a time-out around it, every further step would only fail as well.
  void go_on() {
    if (halt_.cause == Halt::Cause::failure && !is_out_of_time()) halt_ = {};
  }
  bool is_out_of_time() const { return watch_.time_left().value_or(Duration{}) < Duration{}; }

  void run_block(const Step& block) {
    if (halt_) {
      run_support(block.setup);
      run_pass(block);
      return run_support(block.teardown);
    }
    const std::size_t outer = sweep_.size();
    try {
      const Watch::Limit limit(watch_, block.timeout, "the block's timeout");
      run_support(block.setup);
      run_repeats(block);
    } catch (const Error&) {
      sweep_.resize(outer);
      clean_up(block.teardown, block.teardown_timeout, "teardown");
      throw;
    }
    clean_up(block.teardown, block.teardown_timeout, "teardown");
  }

  /// Once steps are being skipped, the pass under way is the last.
  void run_repeats(const Step& block) {
    if (halt_) return run_pass(block);
    Repeater repeater(block, bench_.clock());
    while (!halt_ && repeater.next()) run_pass(block);
  }

  void run_pass(const Step& block) {
    if (block.search_result) return run_search(block);
    for (std::size_t point = 0; point < (block.swept ? block.swept->sweep.size() : 1); ++point) {
      const bool was_running = !halt_;
      run_point(block, point);
      if (was_running && block.continues) go_on();
    }
  }

  void run_point(const Step& block, std::size_t point) {
    if (!block.swept && !block.repeat) return run_list(block.steps);
    const KeptResults::InPass pass(file_.results, block.swept ? &block.swept->sweep : nullptr, point);
    if (!block.swept) return run_list(block.steps);
    const std::size_t outer = sweep_.size();
    for (auto& variable : block.swept->sweep.describe(point)) sweep_.push_back(std::move(variable));
    ParseBudget budget;
    run_list(block.swept->read(point, budget));
    sweep_.resize(outer);
  }

  void count_in_trial(const Step& step, bool ran) {
    if (runner_.support_depth() != trial_.support_depth) return;
    trial_.ran_step = trial_.ran_step || ran;
    if (!step.limits.empty() || step.wait_until) (ran ? trial_.checked_limit : trial_.skipped_limit) = true;
  }

  Trial run_trial(const Step& block, std::size_t point) {
    const bool outer_in_trial = std::exchange(in_trial_, true);
    const Trial outer = std::exchange(trial_, Trial{.support_depth = runner_.support_depth()});
    run_point(block, point);
    go_on();
    in_trial_ = outer_in_trial;
    return std::exchange(trial_, outer);
  }

  /// A search that cannot try its first value is skipped. One that has begun has failed to find the edge.
  void give_up_search(const Step& block, std::size_t point) {
    const auto [variable, value] = block.swept->sweep.describe(point).front();
    const std::string reason = fmt::format("the trial at {} = {} skipped its checks", variable, value);
    if (point != 0) {
      const Error error(errors::no_edge, reason + ", so the edge is unknown. Search only where they run.");
      return refuse_step(*block.search_result, reports::failure_of(error));
    }
    halt_ = {Halt::Cause::choice, reason};
    skip_step(*block.search_result);
    halt_ = {};
  }

  /// Tries the first value, then the last, and then halves the range between a pass and a failure.
  void run_search(const Step& block) {
    const Sweep& sweep = block.swept->sweep;
    std::optional<std::size_t> passed;
    std::size_t failed = sweep.size();
    std::size_t trials = 0;
    for (; !halt_ && (passed ? *passed + 1 : 0) < failed; ++trials) {
      const std::size_t point = !passed ? 0 : trials == 1 ? failed - 1 : (*passed + failed) / 2;
      const Trial trial = run_trial(block, point);
      // A deadline around the search says nothing of the value that was being tried.
      if (trial.failed && halt_.cause == Halt::Cause::failure) {
        if (const auto late = value_failure([&] { watch_.check_time(); }))
          return refuse_step(*block.search_result, *late);
      }
      if (!halt_ && !trial.has_verdict()) return give_up_search(block, point);
      if (trial.failed) {
        failed = point;
      } else {
        passed = point;
      }
    }
    if (halt_) return skip_step(*block.search_result);
    Step result = *block.search_result;
    Node item = *result.source;
    const auto add_argument = [&](const char* name, std::string text) {
      item.children.front().children.push_back(
          {.kind = Node::Kind::scalar, .text = std::move(text), .key = name});
    };
    add_argument("trials", std::to_string(trials));
    if (passed) add_argument("last_pass", sweep.point(*passed).children.front().text);
    if (failed < sweep.size()) add_argument("first_fail", sweep.point(failed).children.front().text);
    result.source = std::make_shared<const Node>(std::move(item));
    run_step(result);
  }

  void skip_step(const Step& step) {
    const std::optional<reports::Failure> failure = std::exchange(fail_next_, std::nullopt);
    if (failure) return refuse_step(step, *failure);
    count_in_trial(step, false);
    runner_.skip(step, sweep_, std::exchange(abort_next_, false) ? "" : halt_.reason);
    if (step.id.empty()) return;
    file_.results.keep(step.id, {.problem = "was skipped", .left_out = halt_.cause == Halt::Cause::choice});
  }

  /// A value that is missing says nothing of the device, so it also ends a search.
  void refuse_step(const Step& step, const reports::Failure& failure) {
    runner_.refuse(step, sweep_, failure);
    if (!step.id.empty()) file_.results.keep(step.id, {.problem = fmt::format("failed ({})", failure.code)});
    if (step.expected_failure != failure.code) note_failure(step, failure, in_trial_);
  }

  void run_step(const Step& written) {
    if (!written.source && !in_trial_) return run_known(written);
    Step step = written;
    const auto failure = value_failure([&] {
      if (!written.source) return;
      step = read_again(written, &bench_.file(), &file_.results);
      if (written.args.pending() && step.type->check_on_bench)
        step.type->check_on_bench(step.args, bench_.file());
    });
    if (failure) return refuse_step(written, *failure);
    if (in_trial_ && step.expected_failure.empty()) step.expected_failure = reports::possible_failure;
    run_known(step);
  }

  void run_known(const Step& step) {
    std::optional<ResultWatcher> watcher;
    if (!step.id.empty() || in_trial_) watcher.emplace(bench_.recorder(), file_.results.used(), step);
    const Runner::Ending ending = runner_.run(step, sweep_);
    count_in_trial(
        step, bench_.recorder().result().scenarios.back().steps.back().verdict != reports::Verdict::skipped);
    if (in_trial_ && watcher->has_failed()) {
      trial_.failed = true;
      if (!watcher->result().problem.empty())
        halt_ = {Halt::Cause::failure, fmt::format("{} failed earlier in this trial", step.type->name)};
    }
    if (!step.id.empty()) file_.results.keep(step.id, std::move(watcher->result()));
    if (ending.error) note_failure(step, *ending.error, in_trial_);
    if (!clean_up_) {
      if (ending.stopped) halt_ = {Halt::Cause::final, std::string(stopped_reason)};
      return;
    }
    if (watch_.stopping()) halt_ = {Halt::Cause::final, std::string(stopped_reason)};
    if (runner_.now() > clean_up_->end)
      halt_ = {Halt::Cause::final, fmt::format("the time for `{}` ran out", clean_up_->key)};
  }

  void note_failure(const Step& step, const reports::Failure& failure, bool is_final) {
    const Halt halt{is_final || failure.blame != Blame::device ? Halt::Cause::final : Halt::Cause::failure,
                    fmt::format("{} failed earlier ({})", step.type->name, failure.code)};
    // Each step of a clean-up may undo something, so one that fails does not hold back the next.
    Halt& noted = clean_up_ ? clean_up_->failed : halt_;
    if (noted.cause <= halt.cause) noted = halt;
  }

  struct CleanUp {
    Duration end;
    std::string_view key;
    Halt failed;  ///< This applies to the steps after it.
  };

  FileRun& file_;
  bench::Bench& bench_;
  Runner& runner_;
  Watch& watch_;
  Halt halt_;
  bool abort_next_ = false;  ///< The stop came before the first step, which takes the blame.
  std::optional<reports::Failure>
      fail_next_;                    ///< A condition had no value, and the next step takes the blame.
  std::optional<CleanUp> clean_up_;  ///< This is set while `finally` or `teardown` runs.
  bool in_trial_ = false;
  Trial trial_;
  reports::KeyValues sweep_;
};

}  // namespace

void run_file(const Scenario& scenario, bench::Bench& bench, Runner& runner) {
  if (runner.pass_over(scenario)) return;
  const NamesUsed no_names;
  FileRun file{bench, runner, KeptResults(scenario.names ? *scenario.names : no_names)};
  bool is_set_up = true;
  if (scenario.before) {
    const Runner::Support support(runner);
    is_set_up = ScenarioRun(file).run(*scenario.before);
  }
  std::size_t index = 0;
  for_each_point(scenario, [&](const Scenario& point) {
    std::optional<KeptResults::InPass> pass;
    if (scenario.swept) pass.emplace(file.results, &scenario.swept->sweep, index++);
    if (!runner.pass_over(point, true, is_set_up ? "" : "the sweep's setup failed")) {
      ScenarioRun(file).run(point);
      return;
    }
    // A function over the sweep must not take the points that ran for all of them.
    for (const auto& use : file.results.used().after_sweep) {
      if (use.second == 0) file.results.keep(use.first, {.problem = "was skipped"});
    }
  });
  if (scenario.after) ScenarioRun(file).run(*scenario.after, true);
}

}  // namespace cellbench::engine
