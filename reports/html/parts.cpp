#include "reports/html/parts.hpp"

#include "hil_adapters/base/ranges.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

std::optional<double> in_unit_of(const Reference& reference, double value, std::string_view unit) {
  const std::string_view wanted = reference.figure->unit;
  if (unit == wanted || (unit == "Hz" && wanted == "samples/s")) return value;
  if (nanoseconds_in(unit) == 0 || nanoseconds_in(wanted) == 0) return std::nullopt;
  return value * nanoseconds_in(unit) / nanoseconds_in(wanted);
}

}  // namespace

std::string name_text(const std::string& name) {
  constexpr std::size_t name_bytes_max = 300;
  return markup_text(shortened(name, name_bytes_max));
}

std::string metric_title(const std::string& name, const MetricResult& metric) {
  return fmt::format("{}{}{}", name, metric.unit.empty() ? "" : " (" + metric.unit + ")",
                     wall_clock_mark(metric.traits.wall_clock));
}

std::optional<double> value_beside(const Reference& reference, const StepResult& step) {
  const MetricResult* metric = step.metric(reference.metric);
  if (metric != nullptr ? metric->summary.n == 0 : reference.metric != "duration") return std::nullopt;
  return metric != nullptr ? in_unit_of(reference, metric->summary.median, metric->unit)
                           : in_unit_of(reference, to_ms(step.outcome.duration), "ms");
}

std::optional<double> value_beside(const Reference& reference, const Row& row) {
  if (const MetricRange* range = find_item(row.metrics, reference.metric, &MetricRange::name))
    return in_unit_of(reference, range->low / 2 + range->high / 2, range->unit);
  if (reference.metric != "duration") return std::nullopt;
  return in_unit_of(reference, row.budget.duration / static_cast<double>(row.count), "ms");
}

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

void scale_time(Chart& chart, double seconds, std::string_view what) {
  const auto [unit, size] = seconds > 2 * 86400  ? std::pair{"d", 86400.0}
                            : seconds > 2 * 3600 ? std::pair{"h", 3600.0}
                            : seconds > 600      ? std::pair{"min", 60.0}
                                                 : std::pair{"s", 1.0};
  chart.x_label = fmt::format("{} ({})", what, unit);
  for (std::vector<Series>* list : {&chart.series, &chart.markers}) {
    for (Series& series : *list) {
      for (Point& point : series.points) point.x /= size;
    }
  }
}

}  // namespace cellbench::reports::html
