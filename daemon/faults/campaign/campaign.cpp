#include "daemon/faults/campaign/campaign.hpp"

#include "daemon/faults/campaign/plan.hpp"
#include "daemon/faults/campaign/trial.hpp"
#include "daemon/faults/campaign/trial_runner.hpp"
#include "daemon/faults/campaign/workers.hpp"
#include "hil_adapters/base/version.hpp"

namespace cellbench::campaign {
namespace {

/// A run has hung after this many times the computing of one without faults, or after the least.
constexpr int hang_factor = 100;
// The longest honest run, an inventory that polls a misconfigured reader, takes a twentieth of this.
#if defined(__SANITIZE_ADDRESS__) || !defined(__OPTIMIZE__)
constexpr Duration hang_time_min = 150s;
#else
constexpr Duration hang_time_min = 5s;
#endif
/// Each costs that long, so the campaign ends after these.
constexpr std::uint64_t hangs_max = 10;

/// Nothing if it was stopped.
std::optional<Outcome> examine_apart(const TrialRunner& runner, const Trial& trial, WorkerSettings settings,
                                     const StopFlag& stop) {
  std::optional<Outcome> outcome;
  settings.jobs = 1;
  run_in_workers(
      1, settings, stop, [&](std::uint64_t) { return runner.examine(trial); },
      [&](std::uint64_t, const Outcome& made) {
        outcome = made;
        return true;
      });
  return outcome;
}

Tally tally_of(const Outcome& outcome) {
  if (outcome.failed != Check::none) return {.failed = 1};
  if (outcome.escape != Escape::none) return {.escaped = 1};
  if (!outcome.error.get().empty()) return {.explicit_error = 1};
  return outcome.struck ? Tally{.survived = 1} : Tally{.not_struck = 1};
}

class Campaign {
 public:
  Campaign(const Subject& subject, const Settings& settings, const StopFlag& stop)
      : subject_(subject),
        settings_(settings),
        stop_(stop),
        runner_(subject),
        workers_{.jobs = settings.jobs} {
    result_.identity = {.version = std::string(version()),
                        .scenario = subject.name(),
                        .fingerprint = subject.fingerprint(),
                        .seed = settings.seed,
                        .shard_count = settings.shard_count};
    for (const faults::Kind kind : settings.kinds) result_.identity.kinds.emplace_back(info(kind).name);
    result_.shards = {settings.shard};
  }

  Result run() {
    const Trial clean{.seed = settings_.seed};
    const std::optional<Outcome> baseline = examine_apart(runner_, clean, workers_, stop_);
    stop_.check();
    if (baseline->failed != Check::none) {
      // Every further run would only show the same.
      count(0, "mixes", clean, *baseline);
      result_.cut_short = true;
    } else if (!baseline->error.get().empty()) {
      fail(errors::fails_without_faults,
           "{} fails without any fault ({}): {} Make it pass with `cellbench run` first.", subject_.name(),
           baseline->error.get(), baseline->detail.get());
    } else {
      result_.unchecked_steps = baseline->unchecked_steps.get();
      result_.checks_no_value = baseline->checks_no_value();
      workers_.cpu_limit = std::max(hang_time_min, hang_factor * baseline->cpu_time);
      run_plan({baseline->extent, settings_.kinds, settings_.walk, settings_.mixes, settings_.seed});
    }
    for (const auto& [check, first] : first_failures_) describe_failure(check, first);
    return result_;
  }

 private:
  void run_plan(const Plan& plan) {
    if (plan.size() == 0) {
      fail(errors::bad_usage, "there is nothing to run: {}.",
           !settings_.walk && settings_.mixes == 0
               ? "--no-walk needs --runs above 0"
               : "the scenario makes no transfer that these kinds of fault could strike");
    }
    result_.identity.walk = plan.walk_size();
    result_.identity.mixes = plan.size() - plan.walk_size();
    const std::uint64_t share =
        (plan.size() + settings_.shard_count - settings_.shard) / settings_.shard_count;
    const auto number_of = [&](std::uint64_t index) {
      return index * settings_.shard_count + settings_.shard - 1;
    };
    std::uint64_t hangs = 0;
    run_in_workers(
        share, workers_, stop_,
        [&](std::uint64_t index) { return runner_.examine(plan.trial(number_of(index))); },
        [&](std::uint64_t index, const Outcome& outcome) {
          const std::uint64_t number = number_of(index);
          const Trial trial = plan.trial(number);
          count(number, number < plan.walk_size() ? info(trial.faults[0].kind).name : "mixes", trial,
                outcome);
          if (settings_.progress) settings_.progress(result_.total.runs(), share);
          return outcome.failed != Check::hang || ++hangs < hangs_max;
        });
    result_.cut_short = result_.total.runs() < share;
  }

  void count(std::uint64_t number, std::string_view row, const Trial& trial, const Outcome& outcome) {
    const Tally tally = tally_of(outcome);
    result_.total += tally;
    result_.rows[std::string(row)] += tally;
    result_.values_checked += outcome.values_checked;
    if (tally.explicit_error > 0) ++result_.errors[outcome.error.get()];
    if (tally.failed + tally.escaped == 0) return;
    Group& group = tally.failed > 0 ? result_.failures[std::string(to_string(outcome.failed))]
                                    : result_.escapes[std::string(to_string(outcome.escape))];
    if (++group.count > 1 && group.run < number) return;
    group.run = number;
    group.faults = fault_texts(trial);
    if (tally.failed == 0) return;
    group.detail = outcome.detail.get();
    first_failures_[outcome.failed] = trial;
  }

  void describe_failure(Check check, const Trial& first) {
    Group& group = result_.failures.at(std::string(to_string(check)));
    const Trial least = shrink(first, subject_.step_count(), [&](const Trial& trial) {
      const std::optional<Outcome> outcome = examine_apart(runner_, trial, workers_, stop_);
      if (!outcome || outcome->failed != check) return false;
      group.detail = outcome->detail.get();
      return true;
    });
    group.faults = fault_texts(least);
    group.seed = least.seed;
    group.scenario = fmt::format(
        "# Fails the check {}. To see it again, with the campaign's --bench if it had one:\n"
        "#   cellbench campaign {} --replay --seed {}\n{}",
        to_string(check), reproducer_name(to_string(check)), least.seed, subject_.text_for(least));
  }

  const Subject& subject_;
  const Settings& settings_;
  const StopFlag& stop_;
  const TrialRunner runner_;
  WorkerSettings workers_;
  Result result_;
  std::map<Check, Trial> first_failures_;
};

}  // namespace

Result run_campaign(const Subject& subject, const Settings& settings, const StopFlag& stop) {
  return Campaign(subject, settings, stop).run();
}

Outcome replay(const Subject& subject, std::uint64_t seed, const StopFlag& stop) {
  const std::optional<Outcome> outcome =
      examine_apart(TrialRunner(subject), {.seed = seed}, {.quiet = false}, stop);
  stop.check();
  return *outcome;
}

}  // namespace cellbench::campaign
