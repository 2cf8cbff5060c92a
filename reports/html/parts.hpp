// The parts of report.html, each as HTML.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "reports/html/chart.hpp"
#include "reports/html/decimator.hpp"
#include "reports/outline.hpp"
#include "reports/published.hpp"

namespace cellbench::reports::html {

/// What keeps the page small, however long the run: no part grows past these.
inline constexpr std::size_t part_bytes_max = 400'000;
inline constexpr std::size_t page_rows_max = 60;

template <typename Item>
std::span<const Item> first_rows(const std::vector<Item>& items) {
  return std::span(items).first(items.size() < page_rows_max ? items.size() : page_rows_max);
}

/// Escaped, and cut to a length that suits a heading or a cell.
std::string name_text(const std::string& name);
/// "sample_time (ms)". Not yet escaped.
std::string metric_title(const std::string& name, const MetricResult& metric);
/// In the figure's unit: the step's median, or its duration. Empty if the units do not convert.
std::optional<double> value_beside(const Reference& reference, const StepResult& step);
/// The same for a row: the middle of its steps' medians, or their mean duration.
std::optional<double> value_beside(const Reference& reference, const Row& row);
/// The limits of `step` that can be drawn across a chart of `metric`.
std::vector<Threshold> thresholds_of(const StepResult& step, const MetricResult& metric);
/// Sets the x axis of a chart whose points are in seconds, in the unit that keeps the numbers short.
void scale_time(Chart& chart, double seconds, std::string_view what);

/// Requirement, limit, value, margin and verdict.
std::string checks_table(const RunResult& run);
/// A column for each tag, with its verdict and its values.
std::string tags_table(const Section& section);
/// Each metric's statistics.
std::string metrics_table(const Section& section, Bibliography& bibliography);
/// Each step with its arguments and findings, and then the other facts.
std::string steps_table(const Section& section);
/// The time budget, beside the published figures.
std::string waterfall(const Section& section, Bibliography& bibliography);

/// The course of one metric in a step.
struct Trace {
  Decimator all;
  std::map<OriginId, Decimator> by_origin;

  void add(OriginId origin, Point point) {
    all.add(point);
    by_origin[origin].add(point);
  }
};

/// Whether `step_charts` has anything to draw.
bool has_charts(const StepResult& step);
/// Time series and histograms. `traces` are in the order of the step's metrics.
std::string step_charts(const StepResult& step, const std::vector<Trace>& traces,
                        const std::vector<Origin>& origins);

}  // namespace cellbench::reports::html
