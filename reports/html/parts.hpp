// The parts of report.html, each as HTML.
#pragma once

#include <span>
#include <string>
#include <vector>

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

/// The time budget, beside the published figures.
std::string waterfall(const Section& section, Bibliography& bibliography);
/// Each metric's statistics, the limits and the facts.
std::string metrics_table(const Section& section);
/// Time series and histograms. `traces` are in the order of the step's metrics.
std::string step_charts(const StepResult& step, const std::vector<Decimator>& traces);

}  // namespace cellbench::reports::html
