#include "reports/html/sweep_charts.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "hil_adapters/base/ranges.hpp"
#include "reports/html/chart.hpp"
#include "reports/html/parts.hpp"
#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/unique_names.hpp"
#include "reports/wording.hpp"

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

/// A unit as a multiple of its base: "cm" is 0.01 "m".
std::pair<double, std::string_view> base_of(std::string_view unit) {
  if (unit == "d") return {86400, "s"};
  if (nanoseconds_in(unit) > 0) return {nanoseconds_in(unit) / 1e9, "s"};
  constexpr auto bases = std::to_array<std::string_view>(
      {"s", "m", "V", "A", "W", "J", "F", "K", "Pa", "Hz", "B", "B/s", "Ah", "Wh", "ohm", "Ω"});
  constexpr auto prefixes = std::to_array<std::pair<std::string_view, double>>({{"p", 1e-12},
                                                                                {"n", 1e-9},
                                                                                {"u", 1e-6},
                                                                                {"µ", 1e-6},
                                                                                {"m", 1e-3},
                                                                                {"c", 1e-2},
                                                                                {"h", 1e2},
                                                                                {"k", 1e3},
                                                                                {"M", 1e6},
                                                                                {"Ki", 1024},
                                                                                {"Mi", 1024 * 1024}});
  for (const auto& [prefix, size] : prefixes) {
    if (unit.starts_with(prefix) && find_item(bases, unit.substr(prefix.size())) != nullptr)
      return {size, unit.substr(prefix.size())};
  }
  return {1, unit};
}

/// Empty unless the variable's values are numbers in units of one kind, and not all equal. They are placed in
/// the unit of the first.
std::optional<Abscissa> numeric_abscissa(const std::vector<SweptStep>& steps, std::size_t variable) {
  Abscissa axis{.variable = variable};
  std::string unit;
  for (const SweptStep& each : steps) {
    const std::string& text = each.sweep[variable].second;
    double number = NAN;
    const std::string_view rest = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
    const std::string_view own = rest.substr(std::min(rest.find_first_not_of(' '), rest.size()));
    if (unit.empty()) unit = own;
    if (!own.empty() && own != unit) {
      if (base_of(own).second != base_of(unit).second) return std::nullopt;
      number *= base_of(own).first / base_of(unit).first;
    }
    if (!std::isfinite(number)) return std::nullopt;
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
  return text;
}

using Curves = FirstSeen<Series>;

std::uint32_t chart_for(SweptSteps& group, const StepResult& step, const MetricResult& metric) {
  const std::string title = metric_title(metric.name, metric) + (!metric.by_tag.empty() ? ", mean"
                                                                 : metric.summary.n > 1 ? ", median"
                                                                                        : "");
  const std::vector<Threshold> thresholds = thresholds_of(step, metric);
  if (!group.charts.contains(title)) group.charts[title].thresholds = thresholds;
  SweptChart& chart = group.charts[title];
  std::erase_if(chart.thresholds, [&](const Threshold& each) {
    return find_item(thresholds, each.name, &Threshold::name) == nullptr;
  });
  chart.has_limit = chart.has_limit || find_item(step.info.limits, metric.name, &Limit::metric) != nullptr;
  return static_cast<std::uint32_t>(group.charts.index_of(title));
}

std::vector<SweptStep::Value> swept_values(SweptSteps& group, const StepResult& step) {
  std::vector<SweptStep::Value> values;
  const std::vector<Reference> references = references_of(step);
  const auto add = [&](const MetricResult& metric, double y) {
    const std::uint32_t chart = chart_for(group, step, metric);
    const bool missed = step.error && std::ranges::any_of(step.limits, [&](const LimitResult& each) {
                          return !each.passed && each.limit.metric == metric.name;
                        });
    if (metric.by_tag.empty()) values.push_back({.chart = chart, .missed = missed, .y = y});
    for (const OriginSummary& tag : metric.by_tag) {
      const bool failed = std::ranges::any_of(step.tag_verdicts, [&](const TagResult& each) {
        return each.error && is_same_tag(each.origin, tag.origin);
      });
      values.push_back({.chart = chart,
                        .tag = static_cast<std::uint32_t>(group.tags.index_of(tag_label(tag.origin)) + 1),
                        .missed = missed && failed,
                        .y = tag.mean});
    }
    for (const Reference& reference : references) {
      const std::optional<double> ours = value_beside(reference, step);
      if (reference.metric != metric.name || !ours || *ours == 0) continue;
      values.push_back({.chart = chart, .published = true, .y = reference.figure->value * y / *ours});
    }
  };
  add({.name = "duration", .unit = "ms", .traits = {.wall_clock = step.outcome.wall_clock}},
      to_ms(step.outcome.duration));
  for (const MetricResult& metric : step.metrics) {
    if (metric.summary.n > 0 && metric.name != "tag") add(metric, metric.summary.median);
  }
  return values;
}

std::string curve_name(const SweptSteps& group, const SweptStep::Value& value, const std::string& variables) {
  if (value.published) return published_curve;
  if (value.tag == 0) return variables.empty() ? "this run" : variables;
  return group.tags.items()[value.tag - 1].first + (variables.empty() ? "" : ", " + variables);
}

/// Such a figure is for the step in general. Drawn as a curve, it would claim a sweep that nobody made.
bool is_one_figure_repeated(const std::vector<Point>& points) {
  const Point first = points.front();
  return std::ranges::any_of(points, [&](Point point) { return point.x != first.x; }) &&
         std::ranges::all_of(points, [&](Point point) { return rounded(point.y) == rounded(first.y); });
}

/// The charts of what a requirement limits, of what else has a limit, and the others.
struct SweepFigures {
  std::string required;
  std::string limited;
  std::string others;
};

void add_curves(SweepFigures& figures, const std::string& title, const SweptSteps& group) {
  const std::vector<SweptStep>& steps = group.steps;
  const Abscissa axis = abscissa_of(steps);
  FirstSeen<Curves> charts;
  // An upright mark would cross every curve of a second variable. The grid shows those points.
  FirstSeen<std::vector<Point>> gaps;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const SweptStep& step = steps[i];
    const std::string variables = other_variables(step.sweep, axis.variable);
    if (variables.empty() && (step.failed_as_expected || (step.failed && step.values.empty())))
      gaps[step.failed ? "failed" : "failed as expected"].push_back({axis.places[i], 0});
    for (const SweptStep::Value& value : step.values) {
      Series& series = charts[group.charts.items()[value.chart].first][curve_name(group, value, variables)];
      series.points.push_back({axis.places[i], value.y});
      if (value.missed) series.failed.push_back(series.points.back());
    }
  }
  for (const auto& [what, curves] : first_rows(charts.items())) {
    const SweptChart& traits =
        find_item(group.charts.items(), what, [](const auto& item) { return item.first; })->second;
    Chart chart = axis.frame;
    chart.kind = "sweep";
    chart.title = fmt::format("{}: {}", title, what);
    chart.thresholds = traits.thresholds;
    chart.markers = {{"failed", decimated(gaps["failed"])},
                     {"failed as expected", decimated(gaps["failed as expected"])}};
    Axis range;
    for (const auto& [name, series] : curves.items()) {
      if (name == published_curve && is_one_figure_repeated(series.points)) continue;
      const auto crosses = first_rows(series.failed);
      chart.series.push_back({name, decimated(series.points), {crosses.begin(), crosses.end()}});
      if (name == published_curve) continue;
      for (const Point& point : series.points) range.see(point.y);
    }
    chart.from_zero = range.low < range.high / 2;
    constexpr double change_min = 1e-3;
    const bool changes = range.high - range.low > change_min * std::abs(range.high);
    const bool shows_gaps = &what == &charts.items().front().first &&
                            !(chart.markers[0].points.empty() && chart.markers[1].points.empty());
    if (traits.has_limit || changes || shows_gaps)
      (!traits.has_limit ? figures.others
       : group.verifies  ? figures.required
                         : figures.limited) += line_chart(chart);
  }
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
    lacks_steps_ = lacks_steps_ || is_new;
    return;
  }
  if (is_new && groups_.items().size() >= swept_groups_max) {
    lacks_steps_ = true;
    return;
  }
  SweptSteps& group = groups_[key];
  group.verifies = group.verifies || !step.info.verifies.empty();
  if (step.completed()) swept.values = swept_values(group, step);
  bytes_ += sizeof(SweptStep) + swept.values.capacity() * sizeof(SweptStep::Value);
  for (const auto& [name, value] : swept.sweep)
    bytes_ += 2 * sizeof(std::string) + name.size() + value.size();
  group.steps.push_back(std::move(swept));
}

std::string SweepCharts::html() const {
  SweepFigures figures;
  bool lacks_steps = lacks_steps_;
  for (const auto& [key, group] : groups_.items()) {
    std::string title = key.substr(0, key.find('\n'));
    if (group.left_out > 0) title += fmt::format(" (without its last {} points)", group.left_out);
    SweepFigures own;
    add_curves(own, title, group);
    for (const auto part : {&SweepFigures::required, &SweepFigures::limited, &SweepFigures::others}) {
      const bool fits = (figures.*part).size() < part_bytes_max;
      if (fits) figures.*part += own.*part;
      lacks_steps = lacks_steps || (!fits && !(own.*part).empty());
    }
  }
  const auto gallery = [](const std::string& charts) {
    return charts.empty() ? charts : R"(<div class="charts">)" + charts + "</div>";
  };
  const std::string first = gallery(figures.required + figures.limited);
  const std::string others = gallery(figures.others);
  return (first.empty() || others.empty()
              ? first + others
              : first + "<details><summary>Curves without a limit</summary>" + others + "</details>") +
         (lacks_steps ? "<p>Further steps have no curves here. samples.csv has their values.</p>" : "");
}

}  // namespace cellbench::reports::html
