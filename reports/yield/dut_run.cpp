#include <map>

#include "reports/folder.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"
#include "reports/yield/yield.hpp"

namespace cellbench::reports {
namespace {

constexpr std::size_t dut_limits_max = 2000;

class LimitValues final : public Observer {
 public:
  explicit LimitValues(DutRun& run) : run_(run) {}

  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    if (step.error && run_.failure.empty()) run_.failure = step.id + ": " + step.error->code;
    if (!step.info.expected_failure.empty()) return;
    for (const LimitResult& limit : step.limits) {
      if (!limit.observed) continue;
      const MetricResult* metric = step.metric(limit.limit.metric);
      // The sample nearest a bound jumps from one side to the other, which would feign a spread.
      const double value =
          limit.limit.statistic.empty() && metric != nullptr ? metric->summary.mean : *limit.observed;
      add(fmt::format("{} / {}: {}", scenario.id, without_repeat(step.id), limited_name(limit.limit)),
          {limit.unit, limit.limit.min, limit.limit.max, value, limit.passed});
    }
  }

 private:
  struct Entry {
    std::size_t index = 0;
    double count = 1;
  };

  /// Repeats with the same bounds give their mean. Other bounds make another limit, NAME#2.
  void add(const std::string& name, const LimitValue& given) {
    const auto [entry, is_new] = entries_.try_emplace(
        name + '\n' + bounds_text(given.min, given.max, given.unit), Entry{run_.values.size()});
    if (!is_new) {
      LimitValue& known = run_.values[entry->second.index].second;
      known.value += (given.value - known.value) / ++entry->second.count;
      known.passed = known.passed && given.passed;
    } else if (run_.values.size() < dut_limits_max) {
      run_.values.emplace_back(names_.claim(name), given);
    } else {
      fail(errors::bad_usage, "{} has over {} different limits, the most that a yield takes. Leave it out.",
           run_.folder.string(), dut_limits_max);
    }
  }

  DutRun& run_;
  std::map<std::string, Entry> entries_;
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
  return run;
}

}  // namespace cellbench::reports
