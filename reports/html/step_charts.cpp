#include <algorithm>

#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

/// The table says all about a constant, unless there is a limit to see it against. `tag` numbers the tags.
bool is_drawn(const StepResult& step, const MetricResult& metric) {
  if (metric.traits.marker || metric.summary.n < 2 || metric.name == "tag") return false;
  return !metric.traits.chart.empty() || metric.summary.min != metric.summary.max ||
         !thresholds_of(step, metric).empty();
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

/// Each mark gets its own name where the step lists them.
void add_markers(Chart& chart, const StepResult& step, const MetricResult& metric,
                 std::vector<Point> points) {
  std::erase_if(points, [](const Point& point) { return point.y == 0; });
  const Fact* fact = find_item(step.facts, metric.name + "_names", &Fact::name);
  const auto* names = fact != nullptr ? std::get_if<std::vector<std::string>>(&fact->value) : nullptr;
  if (names == nullptr || names->size() != points.size() || points.size() > page_rows_max) {
    chart.markers.push_back({metric.name, std::move(points)});
    return;
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    chart.markers.push_back({metric.name + ": " + (*names)[i], {points[i]}});
}

/// The tags that failed come first, since a chart has room for only so many.
void add_tag_series(Chart& chart, const StepResult& step, const Trace& trace,
                    const std::vector<Origin>& origins, const std::string& prefix) {
  for (const bool failed : {true, false}) {
    for (const auto& [id, values] : trace.by_origin) {
      const Origin& origin = origins[id];
      const bool has_failed = std::ranges::any_of(step.tag_verdicts, [&](const TagResult& tag) {
        return tag.error && is_same_tag(tag.origin, origin);
      });
      if (!origin.tag.empty() && has_failed == failed)
        chart.series.push_back({prefix + tag_label(origin), values.points()});
    }
  }
}

/// The metrics that share a chart with the one at `index`, as lines, and the markers that apply to it.
Chart series_of(const StepResult& step, const std::vector<Trace>& traces, const std::vector<Origin>& origins,
                std::size_t index) {
  const MetricResult& first = step.metrics[index];
  const std::string& shared = first.traits.chart;
  Chart chart{.kind = "series", .title = metric_title(shared.empty() ? first.name : shared, first)};
  for (std::size_t i = 0; i < traces.size(); ++i) {
    const MetricResult& metric = step.metrics[i];
    if (metric.traits.marker) {
      if (metric.traits.chart.empty() || metric.traits.chart == shared)
        add_markers(chart, step, metric, traces[i].all.points());
    } else if (i == index || (!shared.empty() && metric.traits.chart == shared && metric.unit == first.unit &&
                              metric.summary.n > 1)) {
      if (i < index) return {};
      if (metric.by_tag.empty()) {
        chart.series.push_back({metric.name, traces[i].all.points()});
      } else {
        add_tag_series(chart, step, traces[i], origins, shared.empty() ? "" : metric.name + ", ");
      }
      for (Threshold& threshold : thresholds_of(step, metric))
        chart.thresholds.push_back(std::move(threshold));
    }
  }
  return chart;
}

}  // namespace

bool has_charts(const StepResult& step) {
  return std::ranges::any_of(step.metrics,
                             [&](const MetricResult& metric) { return is_drawn(step, metric); });
}

std::string step_charts(const StepResult& step, const std::vector<Trace>& traces,
                        const std::vector<Origin>& origins) {
  std::string out;
  std::size_t left_out = 0;
  for (std::size_t i = 0; i < traces.size(); ++i) {
    const MetricResult& metric = step.metrics[i];
    if (!is_drawn(step, metric)) continue;
    if (out.size() >= part_bytes_max) {
      ++left_out;
      continue;
    }
    Chart chart = series_of(step, traces, origins, i);
    scale_time(chart, traces[i].all.points().back().x, "time in the step");
    out += line_chart(chart);
    if (metric.traits.chart.empty()) out += histogram_of(step, metric);
  }
  if (left_out > 0) out += fmt::format("<p>{} more metrics are not drawn.</p>", left_out);
  return out.empty() ? out : fmt::format(R"(<div class="charts">{}</div>)", out);
}

}  // namespace cellbench::reports::html
