// A comparison as text, Markdown and JSON.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "reports/compare/compare.hpp"
#include "reports/json_writer.hpp"
#include "reports/published.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

constexpr std::uint64_t comparison_schema = 1;
constexpr std::size_t rows_per_finding_max = 25;
constexpr std::size_t comparison_note_bytes_max = 200;
constexpr std::size_t comparison_column_max = 64;

using ComparisonCells = std::array<std::string, 8>;

ComparisonCells cells_of(const Difference& row) {
  ComparisonCells cells{std::string(to_string(row.finding)),
                        fmt::format("{} / {}{}{}{}", row.scenario, row.step, row.metric.empty() ? "" : " / ",
                                    row.metric, wall_clock_mark(row.wall_clock))};
  cells.back() = shortened(row.note, comparison_note_bytes_max);
  std::replace(cells.back().begin(), cells.back().end(), '\n', ' ');
  if (row.base.n == 0) return cells;
  cells[2] = with_unit(rounded(row.base.median), row.unit);
  cells[3] = with_unit(rounded(row.fresh.median), row.unit);
  cells[4] = std::isfinite(row.change_percent) ? fmt::format("{:+.2f} %", row.change_percent) : "from 0";
  if (row.change_k) cells[4] = fmt::format("{:+.2f} K", *row.change_k);
  cells[5] = row.base.n == row.fresh.n ? fmt::format("{}", row.base.n)
                                       : fmt::format("{}, {}", row.base.n, row.fresh.n);
  cells[6] = row.exact ? "exact" : row.p_adjusted ? fmt::format("{:.2g}", *row.p_adjusted) : "";
  if (row.note.empty() && row.base.median == row.fresh.median && row.change_percent != 0)
    cells.back() = "the change is the mean's";
  return cells;
}

/// What the text and the Markdown both say, not yet escaped.
struct ComparisonPage {
  std::vector<std::string> preamble;
  std::vector<ComparisonCells> table{{"finding", "metric", "base", "new", "change", "n", "p (Holm)", "note"}};
  std::string tally;
  std::string omitted;

  ComparisonPage(const Comparison& comparison, bool all) {
    add_run("BASE", comparison.base);
    add_run("NEW", comparison.fresh);
    const Source source = comparison.fresh.info.source;
    preamble.emplace_back(comparison.base.info.source == source
                              ? source_notice(source)
                              : "THE SOURCES DIFFER: a change may come from that alone.");
    preamble.push_back(
        fmt::format("Medians. A change counts from {} %, at a significance of {} over all metrics.",
                    comparison.options.min_effect_percent, comparison.options.alpha));
    if (const std::optional<double> drift = comparison.options.max_drift_k) {
      preamble.push_back(fmt::format("A temperature may drift by {:g} K.", *drift));
    } else if (std::ranges::any_of(comparison.differences,
                                   [](const Difference& row) { return row.change_k.has_value(); })) {
      preamble.push_back(
          fmt::format("A temperature has changed from {:g} K, and fails only with --max-drift.",
                      least_temperature_change_k));
    }
    std::map<Finding, std::size_t> counts;
    for (const Difference& row : comparison.differences) {
      const bool fits = ++counts[row.finding] <= rows_per_finding_max;
      if (all ||
          (fits && (row.finding != Finding::unchanged || (row.base.n > 1 && row.better != Better::neither))))
        table.push_back(cells_of(row));
    }
    for (const auto& [finding, count] : counts)
      tally += fmt::format("{}{}: {}", tally.empty() ? "" : ", ", to_string(finding), count);
    if (tally.empty()) tally = "nothing to compare";
    const std::size_t hidden = comparison.differences.size() + 1 - table.size();
    if (hidden > 0) omitted = fmt::format("\nRows left out: {}. --all shows them.\n", hidden);
  }

  void add_run(std::string_view role, const ComparedRun& run) {
    preamble.push_back(fmt::format("{}: {} (source: {}, seed {}, {}, verdict: {})", role, run.folder.string(),
                                   to_string(run.info.source), run.info.seed, run.info.started,
                                   to_string(run.verdict)));
  }
};

void compared_run_json(JsonWriter& json, std::string_view key, const ComparedRun& run) {
  json.begin_object(key).add("folder", run.folder.string()).add("source", to_string(run.info.source));
  json.add("seed", run.info.seed).add("started", run.info.started).add("verdict", to_string(run.verdict));
  json.end();
}

void compared_side_json(JsonWriter& json, std::string_view key, const ComparedSide& side) {
  json.begin_object(key).add("n", side.n).add("median", side.median).add("mean", side.mean).end();
}

void difference_json(JsonWriter& json, const Difference& row) {
  json.begin_object().add("scenario", row.scenario).add("step", row.step).add("metric", row.metric);
  json.add("finding", to_string(row.finding)).add("note", row.note);
  if (row.base.n > 0) {
    json.add("unit", row.unit).add("better", to_string(row.better)).add("wall_clock", row.wall_clock);
    compared_side_json(json, "base", row.base);
    compared_side_json(json, "new", row.fresh);
    json.add("change_percent", row.change_percent).add("change_k", row.change_k).add("exact", row.exact);
    json.add("u", row.test ? std::optional(row.test->u) : std::nullopt);
    json.add("p", row.test ? std::optional(row.test->p) : std::nullopt).add("p_adjusted", row.p_adjusted);
  }
  json.end();
}

}  // namespace

std::string comparison_text(const Comparison& comparison, bool all) {
  ComparisonPage page(comparison, all);
  std::string out;
  for (const std::string& line : page.preamble) out += printable(line) + '\n';
  std::array<std::size_t, std::tuple_size_v<ComparisonCells>> widths{};
  for (ComparisonCells& cells : page.table) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      cells[i] = printable(cells[i]);
      widths[i] = std::clamp(width_of(cells[i]), widths[i], comparison_column_max);
    }
  }
  if (page.table.size() == 1) page.table.clear();
  for (const ComparisonCells& cells : page.table) {
    out += '\n';
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string gap(widths[i] - std::min(widths[i], width_of(cells[i])), ' ');
      const bool is_number = i >= 2 && i + 1 < cells.size();
      out.append(is_number ? gap : cells[i]).append(is_number ? cells[i] : gap).append("  ");
    }
    out.erase(out.find_last_not_of(' ') + 1);
  }
  return fmt::format("{}{}{}\nVerdict: {} ({})\n", out, page.table.empty() ? "" : "\n", page.omitted,
                     comparison.verdict, page.tally);
}

std::string comparison_markdown(const Comparison& comparison, bool all) {
  const ComparisonPage page(comparison, all);
  std::string out =
      fmt::format("## cellbench compare: {}\n\n- Findings: {}\n", comparison.verdict, page.tally);
  for (const std::string& line : page.preamble) out += fmt::format("- {}\n", markdown_text(line));
  out += '\n';
  for (const ComparisonCells& cells : page.table) {
    for (const std::string& cell : cells) out += fmt::format("| {} ", markdown_text(cell));
    out += &cells == &page.table.front() ? "|\n|---|---|--:|--:|--:|--:|--:|---|\n" : "|\n";
  }
  return out + page.omitted;
}

std::string comparison_json(const Comparison& comparison) {
  JsonWriter json(2);
  json.begin_object().add("schema", comparison_schema).add("verdict", comparison.verdict);
  json.add("exit_status", comparison.exit_status);
  compared_run_json(json, "base", comparison.base);
  compared_run_json(json, "new", comparison.fresh);
  json.add("alpha", comparison.options.alpha);
  json.add("min_effect_percent", comparison.options.min_effect_percent);
  json.add("max_drift_k", comparison.options.max_drift_k);
  json.add("min_samples", comparison.options.min_samples).begin_array("differences");
  for (const Difference& row : comparison.differences) difference_json(json, row);
  return json.end().end().take() + '\n';
}

}  // namespace cellbench::reports
