#include "reports/html/sweep_grid.hpp"

#include <algorithm>
#include <set>

#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

constexpr std::size_t grids_max = 40;
constexpr std::size_t grid_cells_max = 400;
constexpr std::size_t grid_columns_max = 10;
constexpr std::size_t grid_text_bytes_max = 200;

}  // namespace

void SweepGrids::Cell::add(const StepResult& step) {
  verdict = std::max(verdict, step.verdict);
  skipped_limit = skipped_limit || (step.verdict == Verdict::skipped && !step.info.limits.empty());
  expected_failure = expected_failure || step.expected;
  for (const LimitResult& limit : step.limits) {
    const int own = !limit.passed ? 3 : !step.info.verifies.empty() ? 2 : 1;
    if (!limit.observed || own <= weight) continue;
    weight = own;
    metric = shortened(limited_name(limit.limit), grid_text_bytes_max);
    value = shortened(observed_text(limit), grid_text_bytes_max);
  }
  if (step.error && weight < 3) {
    weight = 3;
    metric.clear();
    value = shortened(step.error->code, grid_text_bytes_max);
  }
}

std::string SweepGrids::Cell::html(bool names_metric) const {
  const Verdict shown = verdict == Verdict::pass && skipped_limit ? Verdict::skipped : verdict;
  const char* sign = shown == Verdict::pass ? "✓" : shown == Verdict::skipped ? "–" : "✗";
  return fmt::format(R"(<td class="cell {}">{} {}<br><small>{}{}</small>)", to_string(shown), sign,
                     shown == Verdict::pass && expected_failure ? "failed as expected" : to_string(shown),
                     names_metric && !metric.empty() ? markup_text(metric) + " " : "", markup_text(value));
}

std::string SweepGrids::Grid::html() const {
  std::set<std::string> metrics;
  for (const auto& [name, row] : rows.items()) {
    for (const auto& [column, cell] : row) {
      if (!cell.metric.empty()) metrics.insert(cell.metric);
    }
  }
  std::string out = fmt::format("<h3>{}{}</h3>", name_text(title),
                                metrics.size() == 1 ? ": " + markup_text(*metrics.begin()) : "");
  for (std::size_t first = 0; first < columns.items().size(); first += grid_columns_max) {
    const std::size_t end = std::min(first + grid_columns_max, columns.items().size());
    out += R"(<div class="scroll"><table class="points"><tr><th>)" + name_text(variable);
    for (std::size_t column = first; column < end; ++column)
      out += "<th>" + markup_text(columns.items()[column].first);
    for (const auto& [name, row] : rows.items()) {
      if (row.lower_bound(first) == row.lower_bound(end)) continue;
      out += "\n<tr><th>" + markup_text(name);
      for (std::size_t column = first; column < end; ++column)
        out += row.contains(column) ? row.at(column).html(metrics.size() > 1) : "<td>";
    }
    out += "</table></div>";
  }
  if (is_cut_short)
    out += fmt::format("<p>These are the first {} points. steps.csv has the others.</p>", cells);
  return out;
}

void SweepGrids::add(const ScenarioResult& scenario, const StepResult& step) {
  if (scenario.info.sweep.empty() && step.info.sweep.empty()) return;
  KeyValues point = scenario.info.sweep;
  point.insert(point.end(), step.info.sweep.begin(), step.info.sweep.end());
  std::string key = printable(scenario.info.file) + '\n' + printable(scenario.info.name) + '\n';
  for (const auto& [name, value] : point) key += printable(name) + '\n';
  if (!grids_.contains(key) && grids_.items().size() == grids_max) {
    is_cut_short_ = true;
    return;
  }
  Grid& grid = grids_[key];
  grid.title = scenario.info.name;
  grid.variable = point.back().first;
  grid.has_failure = grid.has_failure || step.error;
  const std::string column = shortened(point.back().second, grid_text_bytes_max);
  point.pop_back();
  const std::string row = shortened(describe(point), grid_text_bytes_max);
  const bool is_known = grid.rows.contains(row) && grid.columns.contains(column) &&
                        grid.rows[row].contains(grid.columns.index_of(column));
  if (!is_known && grid.cells == grid_cells_max) {
    grid.is_cut_short = true;
    return;
  }
  grid.cells += is_known ? 0 : 1;
  grid.rows[row][grid.columns.index_of(column)].add(step);
}

std::string SweepGrids::html() const {
  std::string out;
  bool is_cut_short = is_cut_short_;
  for (const auto& item : grids_.items()) {
    // The steps between two nested sweeps need no grid of their own while they pass.
    const bool encloses = std::ranges::any_of(grids_.items(), [&](const auto& other) {
      return &other != &item && other.first.starts_with(item.first);
    });
    if (encloses && !item.second.has_failure) continue;
    is_cut_short = is_cut_short || out.size() >= part_bytes_max;
    if (out.size() < part_bytes_max) out += item.second.html();
  }
  return is_cut_short ? out + "<p>Further sweeps have no grid here. steps.csv has their points.</p>" : out;
}

}  // namespace cellbench::reports::html
