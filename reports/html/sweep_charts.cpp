#include "reports/html/sweep_charts.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "reports/html/chart.hpp"
#include "reports/html/parts.hpp"
#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"

namespace cellbench::reports::html {
namespace {

constexpr std::size_t word_ticks_max = 7;
constexpr std::size_t swept_bytes_max = std::size_t{16} << 20;
constexpr std::size_t swept_groups_max = 1000;
constexpr const char* published_curve = "published, on other hardware";

/// The variable along the x axis, and where each step lies on it.
struct Abscissa {
  std::size_t variable = 0;
  std::vector<double> places;
  Chart frame;
};

/// Empty unless the variable's values are numbers in one unit, and not all equal.
std::optional<Abscissa> numeric_abscissa(const std::vector<SweptStep>& steps, std::size_t variable) {
  Abscissa axis{.variable = variable};
  std::string unit;
  for (const SweptStep& each : steps) {
    const std::string& text = each.sweep[variable].second;
    double number = NAN;
    const std::string_view rest = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
    const std::string_view own = rest.substr(std::min(rest.find_first_not_of(' '), rest.size()));
    if (!std::isfinite(number) || (!unit.empty() && !own.empty() && own != unit)) return std::nullopt;
    if (!own.empty()) unit = own;
    axis.places.push_back(number);
  }
  std::vector<double> sorted = axis.places;
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  if (sorted.size() < 2) return std::nullopt;
  // Where half the points would crowd into the first eighth of a linear axis.
  axis.frame.logarithmic_x = sorted.front() > 0 && sorted.back() >= 100 * sorted.front() &&
                             sorted[sorted.size() / 2] < sorted.back() / 8;
  axis.frame.x_label = steps.front().sweep[variable].first + (unit.empty() ? "" : " (" + unit + ")");
  return axis;
}

/// The innermost numeric variable, or else the innermost one's words in their order.
Abscissa abscissa_of(const std::vector<SweptStep>& steps) {
  const std::size_t variables = steps.front().sweep.size();
  for (std::size_t variable = variables; variable-- > 0;) {
    if (std::optional<Abscissa> axis = numeric_abscissa(steps, variable)) return *axis;
  }
  Abscissa axis{.variable = variables - 1, .frame = {.x_label = steps.front().sweep.back().first}};
  FirstSeen<bool> words;
  for (const SweptStep& each : steps)
    axis.places.push_back(static_cast<double>(words.index_of(each.sweep.back().second)));
  const std::size_t stride = (words.items().size() + word_ticks_max - 1) / word_ticks_max;
  for (std::size_t i = 0; i < words.items().size(); i += stride)
    axis.frame.x_ticks.push_back({static_cast<double>(i), words.items()[i].first});
  return axis;
}

std::string other_variables(const KeyValues& sweep, std::size_t variable) {
  std::string text;
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    if (i != variable)
      text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", sweep[i].first, sweep[i].second);
  }
  return text.empty() ? "this run" : text;
}

using Curves = FirstSeen<std::vector<Point>>;

std::vector<SweptStep::Value> swept_values(FirstSeen<bool>& charts, const StepResult& step) {
  std::vector<SweptStep::Value> values;
  const std::vector<Reference> references = references_of(step);
  const auto add = [&](const std::string& title, const MetricResult& metric, double y) {
    const auto chart = static_cast<std::uint32_t>(charts.index_of(title));
    values.push_back({chart, false, y});
    for (const Reference& reference : references) {
      const std::optional<double> ours = value_beside(reference, step);
      if (reference.metric != metric.name || !ours || *ours == 0) continue;
      values.push_back({chart, true, reference.figure->value * y / *ours});
    }
  };
  const MetricResult duration{
      .name = "duration", .unit = "ms", .traits = {.wall_clock = step.outcome.wall_clock}};
  add(metric_title(duration.name, duration), duration, to_ms(step.outcome.duration));
  for (const MetricResult& metric : step.metrics) {
    if (metric.summary.n > 0)
      add(metric_title(metric.name, metric) + (metric.summary.n > 1 ? ", median" : ""), metric,
          metric.summary.median);
  }
  return values;
}

/// Such a figure is for the step in general. Drawn as a curve, it would claim a sweep that nobody made.
bool is_one_figure_repeated(const std::vector<Point>& points) {
  const Point first = points.front();
  return std::ranges::any_of(points, [&](Point point) { return point.x != first.x; }) &&
         std::ranges::all_of(points, [&](Point point) { return rounded(point.y) == rounded(first.y); });
}

std::string curves_of(const std::string& title, const SweptSteps& group) {
  const std::vector<SweptStep>& steps = group.steps;
  const Abscissa axis = abscissa_of(steps);
  FirstSeen<Curves> charts;
  std::vector<Point> failed;
  std::vector<Point> expected;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const SweptStep& step = steps[i];
    if (step.failed || step.failed_as_expected)
      (step.failed ? failed : expected).push_back({axis.places[i], 0});
    const std::string curve = other_variables(step.sweep, axis.variable);
    for (const SweptStep::Value& value : step.values) {
      charts[group.charts.items()[value.chart].first][value.published ? published_curve : curve].push_back(
          {axis.places[i], value.y});
    }
  }
  std::string out;
  for (const auto& [what, curves] : first_rows(charts.items())) {
    Chart chart = axis.frame;
    chart.kind = "sweep";
    chart.title = fmt::format("{}: {}", title, what);
    chart.markers = {{"failed", decimated(failed)}, {"failed as expected", decimated(expected)}};
    Axis range;
    for (const auto& [name, points] : curves.items()) {
      if (name == published_curve && is_one_figure_repeated(points)) continue;
      chart.series.push_back({name, decimated(points)});
      if (name == published_curve) continue;
      for (const Point& point : points) range.see(point.y);
    }
    chart.from_zero = range.low < range.high / 2;
    constexpr double change_min = 1e-3;
    const bool changes = range.high - range.low > change_min * std::abs(range.high);
    const bool shows_failures =
        &what == &charts.items().front().first && !(failed.empty() && expected.empty());
    if (changes || shows_failures) out += line_chart(chart);
  }
  return out;
}

}  // namespace

void SweepCharts::add(const ScenarioResult& scenario, const StepResult& step) {
  if ((scenario.info.sweep.empty() && step.info.sweep.empty()) || step.verdict == Verdict::skipped) return;
  SweptStep swept{.sweep = scenario.info.sweep,
                  .failed = step.error.has_value(),
                  .failed_as_expected = step.expected.has_value()};
  swept.sweep.insert(swept.sweep.end(), step.info.sweep.begin(), step.info.sweep.end());
  std::string key = fmt::format("{} / {}{}", printable(scenario.info.name), printable(group_title(step)),
                                step.id.substr(without_repeat(step.id).size()));
  for (const auto& [name, value] : swept.sweep) key.append("\n").append(printable(name));
  const bool is_new = !groups_.contains(key);
  if (bytes_ >= swept_bytes_max) {
    if (!is_new) ++groups_[key].left_out;
    return;
  }
  if (is_new && groups_.items().size() >= swept_groups_max) return;
  SweptSteps& group = groups_[key];
  if (step.completed()) swept.values = swept_values(group.charts, step);
  bytes_ += sizeof(SweptStep) + swept.values.capacity() * sizeof(SweptStep::Value);
  for (const auto& [name, value] : swept.sweep)
    bytes_ += 2 * sizeof(std::string) + name.size() + value.size();
  group.steps.push_back(std::move(swept));
}

std::string SweepCharts::html() const {
  std::string out;
  for (const auto& [key, group] : groups_.items()) {
    std::string title = key.substr(0, key.find('\n'));
    if (group.left_out > 0) title += fmt::format(" (without its last {} points)", group.left_out);
    if (out.size() < part_bytes_max) out += curves_of(title, group);
  }
  return out.empty() ? out : fmt::format(R"(<h2>Sweeps</h2><div class="charts">{}</div>)", out);
}

}  // namespace cellbench::reports::html
