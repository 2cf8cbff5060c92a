#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>

#include "reports/folder.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"
#include "reports/yield/yield.hpp"

namespace cellbench::reports {
namespace {

constexpr std::size_t dut_limits_max = 2000;

double room_to_bounds(const LimitValue& own) {
  return std::min(own.min ? own.value - *own.min : HUGE_VAL, own.max ? *own.max - own.value : HUGE_VAL);
}

class LimitValues final : public Observer {
 public:
  explicit LimitValues(DutRun& run) : run_(run) {}

  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    if (step.error) {
      const std::string failure = step.id + ": " + step.error->code;
      if (run_.failure.empty()) run_.failure = failure;
      run_.scenarios.try_emplace(scenario.id, DutScenario{.failure = failure});
    }
    if (!step.info.expected_failure.empty()) return;
    for (const LimitResult& limit : step.limits) {
      if (!limit.observed) continue;
      add(fmt::format("{} / {}: {}", scenario.id, without_repeat(step.id), limited_name(limit.limit)),
          {limit.unit, limit.limit.min, limit.limit.max, *limit.observed, limit.passed, scenario.id});
    }
  }

 private:
  /// Repeats with the same bounds give their worst. Other bounds make another limit, NAME#2.
  void add(const std::string& name, const LimitValue& given) {
    const auto [entry, is_new] =
        entries_.try_emplace(name + '\n' + bounds_text(given.min, given.max, given.unit), run_.values.size());
    if (!is_new) {
      LimitValue& known = run_.values[entry->second].second;
      if (room_to_bounds(given) < room_to_bounds(known)) known.value = given.value;
      known.passed = known.passed && given.passed;
    } else if (run_.values.size() < dut_limits_max) {
      run_.values.emplace_back(names_.claim(name), given);
    } else {
      fail(errors::bad_usage, "{} has over {} different limits, the most that a yield takes. Leave it out.",
           run_.folder.string(), dut_limits_max);
    }
  }

  DutRun& run_;
  std::map<std::string, std::size_t> entries_;
  UniqueNames names_;
};

}  // namespace

DutRun read_dut_run(const std::filesystem::path& folder) {
  DutRun run{.folder = folder};
  LimitValues values(run);
  const RunResult result = read_results(folder, &values);
  run.info = result.info;
  run.verdict = result.verdict;
  run.judges_dut = result.verdict == Verdict::pass ||
                   (result.verdict == Verdict::fail && result.tally.of(Verdict::fail) > 0);
  if (run.failure.empty() && result.error) run.failure = result.error->code;
  for (const ScenarioResult& scenario : result.scenarios) {
    if (scenario.verdict == Verdict::skipped) continue;
    DutScenario& own = run.scenarios[scenario.id];
    own.folder = folder;
    own.passed = scenario.verdict == Verdict::pass;
    if (own.failure.empty() && scenario.error) own.failure = scenario.error->code;
  }
  return run;
}

}  // namespace cellbench::reports
