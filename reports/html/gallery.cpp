#include "reports/html/gallery.hpp"

#include <cmath>
#include <utility>

#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

/// Of the steps that pass and are alike. The curves of sweeps and repeats stand for the rest.
constexpr int drawn_repeats_max = 3;
constexpr std::size_t scenario_charts_bytes_max = 1'000'000;
constexpr std::size_t run_charts_bytes_max = 10'000'000;

/// Outside a sweep, other arguments or limits make another test.
std::string kind_of(const ScenarioResult& scenario, const StepResult& step) {
  std::string kind = group_title(step);
  if (!scenario.info.sweep.empty() || !step.info.sweep.empty()) return kind;
  kind += describe(step.info.arguments);
  for (const Limit& limit : step.info.limits) kind += bounds_text(limit.min, limit.max, limit.metric);
  return kind;
}

}  // namespace

void Gallery::add_sample(const StepResult& step, const Sample& sample) {
  traces_.resize(step.metrics.size());
  if (std::isfinite(sample.value))
    traces_[sample.metric].add(sample.origin,
                               {to_seconds(sample.time) - to_seconds(step.info.start), sample.value});
}

void Gallery::end_step(const ScenarioResult& scenario, const StepResult& step,
                       const std::vector<Origin>& origins) {
  const std::vector<Trace> traces = std::exchange(traces_, {});
  if (!has_charts(step)) return;
  if (const std::string file = scenario.info.file + '\n' + scenario.info.name;
      std::exchange(file_, file) != file)
    share_ = {};
  Charts& charts = charts_[scenario.id];
  std::size_t& spent = step.error ? share_.failed_bytes : share_.passed_bytes;
  const bool fits =
      bytes_ < run_charts_bytes_max && spent < (step.error ? part_bytes_max : scenario_charts_bytes_max);
  int* const drawn = fits && !step.error ? &share_.drawn[kind_of(scenario, step)] : nullptr;
  if (!fits || (drawn != nullptr && *drawn == drawn_repeats_max)) {
    ++charts.left_out;
    return;
  }
  if (drawn != nullptr) ++*drawn;
  const std::string figures = fmt::format(
      "<h3>{}{}</h3>{}\n", name_text(scenario.info.sweep.empty() ? step.id : scenario.id + " / " + step.id),
      step.error ? fmt::format(R"( <span class="badge {0}">{0}</span>)", to_string(step.verdict)) : "",
      step_charts(step, traces, origins));
  spent += figures.size();
  bytes_ += figures.size();
  (step.error ? charts.failed : charts.passed) += figures;
}

std::string Gallery::html(const Section& section) const {
  Charts all;
  for (const ScenarioResult* scenario : section.scenarios) {
    const auto found = charts_.find(scenario->id);
    if (found == charts_.end()) continue;
    all.failed += found->second.failed;
    all.passed += found->second.passed;
    all.left_out += found->second.left_out;
  }
  if (all.left_out > 0) {
    all.passed += fmt::format(
        R"(<p class="left-out">The charts of {} more step{} are left out. samples.csv has every value.</p>)",
        all.left_out, all.left_out == 1 ? "" : "s");
  }
  return all.failed + all.passed;
}

}  // namespace cellbench::reports::html
