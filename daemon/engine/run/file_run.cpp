// Walks a scenario file, and hands its steps to the runner one by one.
#include <utility>

#include "daemon/engine/run/runner.hpp"
#include "daemon/engine/scenario/language.hpp"

namespace cellbench::engine {
namespace {

/// One scenario, or one point of a swept one.
class ScenarioRun {
 public:
  ScenarioRun(bench::Bench& bench, Runner& runner) : bench_(bench), runner_(runner), watch_(runner.watch()) {}

  /// Returns a failure outside the steps.
  std::optional<reports::Failure> run(const Scenario& scenario) {
    const std::optional<Runner::Ending> opening = runner_.open(scenario);
    if (!opening) return std::nullopt;
    if (opening->error || opening->stopped) {
      abort_next_ = opening->stopped;
      skip_reason_ = opening->stopped ? stopped_reason : "the bench could not be set up";
      run_list(scenario.steps);
      run_list(scenario.finally);
      return opening->error;
    }
    const Runner::Ending steps = runner_.attempt([&] {
      const Watch::Limit limit(watch_, scenario.timeout, "the scenario's timeout");
      run_list(scenario.steps);
    });
    const Runner::Ending finally = runner_.attempt([&] { run_finally(scenario); });
    return steps.error ? steps.error : finally.error;
  }

 private:
  void run_finally(const Scenario& scenario) {
    if (scenario.finally.empty()) return;
    const Watch::Shield shield(watch_);
    const Watch::Limit limit(watch_, scenario.finally_timeout, "finally_timeout");
    skip_reason_.clear();
    sweep_.clear();
    finally_end_ = bench_.clock().now() + scenario.finally_timeout;
    run_list(scenario.finally);
  }

  void run_list(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      if (step.type == nullptr) {
        run_block(step);
      } else if (skip_reason_.empty()) {
        run_step(step);
      } else {
        runner_.skip(step, sweep_, std::exchange(abort_next_, false) ? "" : skip_reason_);
      }
    }
  }

  /// Once steps are being skipped, the pass under way is the last.
  void run_block(const Step& block) {
    if (!skip_reason_.empty()) return run_pass(block);
    const Watch::Limit limit(watch_, block.timeout, "the block's timeout");
    Repeater repeater(block, bench_.clock());
    while (skip_reason_.empty() && repeater.next()) run_pass(block);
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
    const Runner::Ending ending = runner_.run(step, sweep_);
    if (finally_end_) {
      // Each of these steps may undo something, so one that fails does not hold back the next.
      if (watch_.stopping()) skip_reason_ = stopped_reason;
      if (runner_.now() > finally_end_) skip_reason_ = "the time for `finally` ran out";
    } else if (ending.stopped) {
      skip_reason_ = stopped_reason;
    } else if (ending.error) {
      skip_reason_ = fmt::format("{} failed earlier ({})", step.type->name, ending.error->code);
    }
  }

  bench::Bench& bench_;
  Runner& runner_;
  Watch& watch_;
  std::string skip_reason_;              ///< Why no further step runs.
  bool abort_next_ = false;              ///< The stop came before the first step, which takes the blame.
  std::optional<Duration> finally_end_;  ///< Set while `finally` runs.
  reports::KeyValues sweep_;
};

}  // namespace

void run_file(const Scenario& scenario, bench::Bench& bench, Runner& runner) {
  if (runner.pass_over(scenario)) return;
  for_each_point(scenario, [&](const Scenario& point) {
    if (!runner.pass_over(point, true)) runner.close(ScenarioRun(bench, runner).run(point));
  });
}

}  // namespace cellbench::engine
