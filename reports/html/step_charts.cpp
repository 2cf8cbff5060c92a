
#include "reports/html/chart.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"

namespace cellbench::reports::html {
namespace {

std::vector<Threshold> thresholds_of(const StepResult& step, const MetricResult& metric) {
  std::vector<Threshold> thresholds;
  for (const Limit& limit : first_rows(step.info.limits)) {
    if (limit.metric != metric.name || limit.statistic == "n" || limit.statistic == "stddev") continue;
    for (const auto& [bound, sign] : {std::pair{limit.min, "≥"}, {limit.max, "≤"}}) {
      if (!bound) continue;
      thresholds.push_back({fmt::format("limit: {} {} {}", limit.statistic.empty() ? "each" : limit.statistic,
                                        sign, with_unit(rounded(*bound), metric.unit)),
                            *bound});
    }
  }
  return thresholds;
}

/// In the unit that keeps the numbers short.
void scale_time(Chart& chart, double seconds) {
  const auto [unit, size] = seconds > 2 * 86400  ? std::pair{"d", 86400.0}
                            : seconds > 2 * 3600 ? std::pair{"h", 3600.0}
                                                 : std::pair{"s", 1.0};
  chart.x_label = fmt::format("time in the step ({})", unit);
  for (std::vector<Series>* list : {&chart.series, &chart.markers}) {
    for (Series& series : *list) {
      for (Point& point : series.points) point.x /= size;
    }
  }
}

std::string histogram_of(const StepResult& step, const MetricResult& metric) {
  const Summary& summary = metric.summary;
  const Chart chart{.kind = "histogram",
                    .title = metric_title(metric.name, metric) + ": samples in each bin",
                    .x_label = metric.unit,
                    .thresholds = thresholds_of(step, metric)};
  return histogram_chart(chart, summary.min == summary.max ? std::vector{summary.n} : metric.histogram,
                         summary.min, summary.max);
}

/// The metrics that share a chart with the one at `index`, as lines, and the markers that apply to it.
Chart series_of(const StepResult& step, const std::vector<Decimator>& traces, std::size_t index) {
  const MetricResult& first = step.metrics[index];
  const std::string& shared = first.traits.chart;
  Chart chart{.kind = "series", .title = metric_title(shared.empty() ? first.name : shared, first)};
  for (std::size_t i = 0; i < traces.size(); ++i) {
    const MetricResult& metric = step.metrics[i];
    if (metric.traits.marker) {
      if (!metric.traits.chart.empty() && metric.traits.chart != shared) continue;
      chart.markers.push_back({metric.name, traces[i].points()});
      std::erase_if(chart.markers.back().points, [](const Point& point) { return point.y == 0; });
    } else if (i == index || (!shared.empty() && metric.traits.chart == shared && metric.unit == first.unit &&
                              metric.summary.n > 1)) {
      if (i < index) return {};
      chart.series.push_back({metric.name, traces[i].points()});
      for (Threshold& threshold : thresholds_of(step, metric))
        chart.thresholds.push_back(std::move(threshold));
    }
  }
  return chart;
}

}  // namespace

std::string step_charts(const StepResult& step, const std::vector<Decimator>& traces) {
  std::string out;
  for (std::size_t i = 0; i < traces.size() && out.size() < part_bytes_max; ++i) {
    const MetricResult& metric = step.metrics[i];
    if (metric.traits.marker || metric.summary.n < 2) continue;
    Chart chart = series_of(step, traces, i);
    const bool alone = metric.traits.chart.empty();
    // The table says all about a constant, unless there is a limit to see it against.
    if (alone && metric.summary.min == metric.summary.max && chart.thresholds.empty()) continue;
    scale_time(chart, traces[i].points().back().x);
    out += line_chart(chart);
    if (alone) out += histogram_of(step, metric);
  }
  return out.empty() ? out : fmt::format(R"(<div class="charts">{}</div>)", out);
}

}  // namespace cellbench::reports::html
