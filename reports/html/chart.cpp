#include "reports/html/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "reports/text.hpp"

namespace cellbench::embedded {
std::string_view palette();
std::string_view page_style();
}  // namespace cellbench::embedded

namespace cellbench::reports::html {
namespace {

constexpr std::size_t dotted_points_max = 40;
constexpr std::size_t series_max = 16;
constexpr std::size_t colours = 8;
constexpr std::size_t caption_bytes_max = 200;
constexpr std::size_t tick_bytes_max = 14;
constexpr double axis_padding = 0.06;

std::string caption(const std::string& text) { return markup_text(shortened(text, caption_bytes_max)); }

class Plot {
 public:
  explicit Plot(const Chart& chart) : chart_(chart) { x_.logarithmic = chart.logarithmic_x; }

  std::string lines() {
    const auto shown = std::span(chart_.series).first(std::min(chart_.series.size(), series_max));
    for (const Series& series : shown) {
      for (const Point& point : series.points) {
        x_.see(point.x);
        y_.see(point.y);
      }
    }
    if (y_.empty()) return "";
    for (const Series& marker : chart_.markers) {
      for (const Point& point : marker.points) x_.see(point.x);
    }
    if (chart_.from_zero) y_.see(0);
    const std::vector<double> levels = fit_thresholds(y_);
    y_.pad(axis_padding);
    if (!chart_.x_ticks.empty() || x_.low == x_.high) x_.pad(axis_padding);
    for (std::size_t i = 0; i < chart_.markers.size(); ++i) draw_marker(chart_.markers[i], i);
    for (std::size_t i = 0; i < shown.size(); ++i) draw_series(shown[i], i);
    for (const double level : levels) {
      marks_ += fmt::format(R"(<path class="threshold" d="M{} {:.1f}H{}"/>)", x_.from, y_.at(level), x_.to);
    }
    if (std::ranges::any_of(shown, [](const Series& series) { return !series.failed.empty(); }))
      legend_ += R"(<span><i class="fail">✕</i>failed</span>)";
    if (shown.size() < chart_.series.size())
      legend_ += fmt::format("({} more not drawn)", chart_.series.size() - shown.size());
    return figure();
  }

  std::string bars(const std::vector<std::uint64_t>& counts, double low, double high) {
    constexpr double bar_size_min = 2;  // One outlier in a million must still show.
    constexpr double lone_bar_width = 10;
    x_.see(low);
    x_.see(high);
    const std::vector<double> levels = fit_thresholds(x_);
    x_.pad(axis_padding);
    y_.see(0);
    y_.see(static_cast<double>(*std::max_element(counts.begin(), counts.end())));
    y_.pad(axis_padding);
    const double width =
        high > low ? (x_.at(high) - x_.at(low)) / static_cast<double>(counts.size()) : lone_bar_width;
    const double left = x_.at(low) - (high > low ? 0 : width / 2);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] == 0) continue;
      const double height = std::max(bar_size_min, y_.from - y_.at(static_cast<double>(counts[i])));
      marks_ += fmt::format(
          R"(<rect class="c0" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"><title>{}</title></rect>)",
          left + width * static_cast<double>(i), y_.from - height, std::max(bar_size_min, width - 1), height,
          counts[i]);
    }
    for (const double level : levels) {
      marks_ += fmt::format(R"(<path class="threshold" d="M{:.1f} {}V{}"/>)", x_.at(level), y_.to, y_.from);
    }
    return figure();
  }

 private:
  /// Widens the axis for the thresholds within reach, and returns their values.
  std::vector<double> fit_thresholds(Axis& axis) {
    const Axis data = axis;
    const double reach = data.high > data.low ? 2 * (data.high - data.low) : HUGE_VAL;
    std::vector<double> levels;
    for (const Threshold& threshold : chart_.thresholds) {
      const bool near = threshold.value >= data.low - reach && threshold.value <= data.high + reach;
      legend_ += fmt::format(R"(<span><i class="fail">╌</i>{}{}</span>)", caption(threshold.name),
                             near ? "" : " (off the chart)");
      if (!near) continue;
      axis.see(threshold.value);
      levels.push_back(threshold.value);
    }
    return levels;
  }

  void draw_marker(const Series& marker, std::size_t index) {
    if (marker.points.empty()) return;
    const std::string colour = index == 0 ? "fail" : fmt::format("c{}", colours - 1 - (index - 1) % colours);
    marks_ += fmt::format(R"(<path class="marker {}" d=")", colour);
    for (const Point& point : marker.points)
      marks_ += fmt::format("M{:.0f} {}V{}", x_.at(point.x), y_.to, y_.from);
    marks_ += "\"/>";
    legend_ += fmt::format(R"(<span><i class="{}">┃</i>{}</span>)", colour, caption(marker.name));
  }

  void draw_series(const Series& series, std::size_t index) {
    const bool dashed = index >= colours;
    marks_ += fmt::format(R"(<g class="c{}{}"><polyline points=")", index % colours, dashed ? " dashed" : "");
    for (const Point& point : series.points)
      marks_ += fmt::format("{:.1f},{:.1f} ", x_.at(point.x), y_.at(point.y));
    marks_ += "\"/>";
    if (series.points.size() <= dotted_points_max) {
      for (const Point& point : series.points) {
        marks_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5"><title>{}</title></circle>)",
                              x_.at(point.x), y_.at(point.y), rounded(point.y));
      }
    }
    marks_ += "</g>";
    for (const Point& point : series.failed) {
      marks_ += fmt::format(R"(<path class="cross" d="M{:.1f} {:.1f}m-5 -5l10 10m0 -10l-10 10"/>)",
                            x_.at(point.x), y_.at(point.y));
    }
    if (chart_.series.size() == 1) return;
    legend_ += fmt::format(R"(<span><i class="c{}">{}</i>{}</span>)", index % colours, dashed ? "┅" : "━",
                           caption(series.name));
  }

  std::string figure() const {
    std::string out = fmt::format(
        R"(<figure><figcaption>{1}</figcaption><svg class="chart {0}" viewBox="0 0 540 210" role="img" aria-label="{1}">)",
        markup_text(chart_.kind), caption(chart_.title));
    for (const Tick& tick : y_.ticks()) {
      out += fmt::format(
          R"(<path class="grid" d="M{0} {1:.1f}H{2}"/><text class="y" x="{0}" y="{1:.1f}" dx="-6" dy="4">{3}</text>)",
          x_.from, y_.at(tick.value), x_.to, tick.label);
    }
    out += fmt::format(R"(<path class="axis" d="M{} {}H{}"/>)", x_.from, y_.from, x_.to);
    for (const Tick& tick : chart_.x_ticks.empty() ? x_.ticks() : chart_.x_ticks) {
      out += fmt::format(
          R"(<path class="axis" d="M{0:.1f} {1}v4"/><text x="{0:.1f}" y="{1}" dy="17">{2}</text>)",
          x_.at(tick.value), y_.from, markup_text(shortened(tick.label, tick_bytes_max)));
    }
    return fmt::format(R"({}{}<text x="288" y="205">{}</text></svg><p class="legend">{}</p></figure>)", out,
                       marks_, caption(chart_.x_label), legend_);
  }

  const Chart& chart_;
  Axis x_{.from = 62, .to = 515};
  Axis y_{.from = 170, .to = 8};
  std::string marks_;
  std::string legend_;
};

}  // namespace

std::string line_chart(const Chart& chart) { return Plot(chart).lines(); }

std::string histogram_chart(const Chart& chart, const std::vector<std::uint64_t>& counts, double low,
                            double high) {
  return counts.empty() ? "" : Plot(chart).bars(counts, low, high);
}

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>{}</title>
<style>
{}{}</style></head>
<body>{}</body></html>
)",
                     markup_text(title), embedded::palette(), embedded::page_style(), body);
}

}  // namespace cellbench::reports::html
