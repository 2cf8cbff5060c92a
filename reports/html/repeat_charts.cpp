#include "reports/html/repeat_charts.hpp"

#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

constexpr std::size_t courses_max = 500;
constexpr std::uint64_t charted_repeats_min = 10;

}  // namespace

void RepeatCharts::add(const ScenarioResult& scenario, const StepResult& step) {
  if (!scenario.info.sweep.empty() || !step.info.sweep.empty()) return;
  for (const MetricResult& metric : step.metrics) {
    const std::vector<Threshold> thresholds = thresholds_of(step, metric);
    if (metric.summary.n == 0 || (metric.unit.empty() && thresholds.empty())) continue;
    const std::string title =
        fmt::format("{} / {}: {}", scenario.id, group_title(step), metric_title(metric.name, metric));
    if (!courses_.contains(title) && courses_.items().size() == courses_max) {
      is_cut_short_ = is_cut_short_ || repeat_number(step.id) >= charted_repeats_min;
      continue;
    }
    Course& course = courses_[title];
    if (++course.repeats == 1) {
      course.start = step.info.start;
      course.thresholds = thresholds;
    }
    std::erase_if(course.thresholds, [&](const Threshold& each) {
      return find_item(thresholds, each.name, &Threshold::name) == nullptr;
    });
    course.seconds = to_seconds(step.info.start) - to_seconds(course.start);
    const auto add_point = [&](const std::string& name, double value) {
      course.series[name].add({course.seconds, value});
      course.range.see(value);
    };
    if (metric.by_tag.empty()) add_point(metric.name, metric.summary.mean);
    for (const OriginSummary& tag : metric.by_tag) add_point(tag_label(tag.origin), tag.mean);
  }
}

std::string RepeatCharts::html() const {
  std::string out;
  bool is_cut_short = is_cut_short_;
  for (const auto& [title, course] : courses_.items()) {
    const bool changes = rounded(course.range.low) != rounded(course.range.high);
    if (course.repeats < charted_repeats_min || course.seconds <= 0 ||
        (!changes && course.thresholds.empty()))
      continue;
    is_cut_short = is_cut_short || out.size() >= part_bytes_max;
    if (out.size() >= part_bytes_max) break;
    Chart chart{.kind = "repeats",
                .title = fmt::format("{}, mean of each of {} repeats", title, course.repeats),
                .thresholds = course.thresholds};
    for (const auto& [name, series] : course.series.items()) chart.series.push_back({name, series.points()});
    scale_time(chart, course.seconds, "time from the first repeat");
    out += line_chart(chart);
  }
  if (is_cut_short) out += "<p>Further repeated steps are not drawn. samples.csv has their values.</p>";
  return out.empty() ? out : fmt::format(R"(<h2>Repeated steps</h2><div class="charts">{}</div>)", out);
}

}  // namespace cellbench::reports::html
