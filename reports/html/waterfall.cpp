#include <algorithm>

#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

constexpr double waterfall_width = 400;
constexpr double versus_width = 80;

/// A row is drawn for one of its samples, transfers or repeats, as a published figure is. A long
/// measurement would otherwise leave no room for the steps before it.
double passes_in(const Row& row) {
  return row.verdict == Verdict::skipped ? 1 : static_cast<double>(row.passes);
}

std::string budget_bar(const TimeBudget& budget, double start, double scale) {
  if (!budget.known) return "unknown";
  constexpr double sliver = 0.5;
  std::string out = fmt::format(
      R"(<svg class="chart waterfall" viewBox="0 0 400 20" preserveAspectRatio="none" role="img" aria-label="{}">)",
      describe_shares(budget));
  for (std::size_t part = 0; part < budget.parts.size(); ++part) {
    const double ms = budget.parts[part];
    if (ms <= 0) continue;
    out += fmt::format(
        R"(<rect class="c{}" x="{:.1f}" y="2" width="{:.1f}" height="16"><title>{}: {}</title></rect>)", part,
        start * scale, std::max(ms * scale, sliver), budget_parts[part].label, describe_ms(ms));
    start += ms;
  }
  return out + "</svg>";
}

std::string published_cell(const Row& row, Bibliography& bibliography) {
  std::string out;
  for (const Reference& reference : row.references) {
    const double theirs = reference.figure->value;
    const std::optional<double> ours = value_beside(reference, row);
    out += fmt::format(R"(<div><small>{}</small> {}<svg class="versus">)",
                       reference.metric == "duration" ? "" : name_text(reference.metric),
                       bibliography.cite(*reference.figure));
    if (ours && *ours >= 0) {
      const double scale = versus_width / std::max(*ours, theirs);
      out += fmt::format(
          R"(<title>This run: {} {}</title><rect class="c7" width="{:.1f}" height="6"/><rect class="c6" y="8" width="{:.1f}" height="6"/>)",
          rounded(*ours), reference.figure->unit, *ours * scale, theirs * scale);
    }
    out += "</svg></div>";
  }
  return out;
}

}  // namespace

std::string waterfall(const Section& section, Bibliography& bibliography) {
  const auto rows = first_rows(section.rows);
  double total = 0;
  for (const Row& row : rows) total += row.budget.duration / passes_in(row);
  std::string out = fmt::format(
      R"(<div class="scroll"><table class="cards budget"><tr><th>Step<th>Verdict<th class="text">Time budget, 0 to {}<th>Time<th>Floor)"
      R"(<th>Published (<span class="c7">■</span> this run, <span class="c6">■</span> theirs))",
      describe_ms(total));
  double start = 0;
  for (const Row& row : rows) {
    const double passes = passes_in(row);
    const TimeBudget budget = row.budget.divided_by(passes);
    const std::string_view verdict =
        row.marginal && row.verdict == Verdict::pass ? "marginal" : to_string(row.verdict);
    out += fmt::format(R"(<tr><td>{0}{1}{2}<td class="{3}">{3}{4}{5})", name_text(row.title), row.marks,
                       passes > 1 ? fmt::format(" <small>mean of {:.0f}</small>", passes) : "", verdict,
                       row.untrusted ? ", untrusted" : "",
                       row.expected_failures > 0 ? ", " + describe_expected(row) : "");
    if (row.verdict == Verdict::skipped) {
      out += fmt::format(R"(<td class="text skipped" colspan="4">{})", name_text(row.skip_reason));
      continue;
    }
    out += fmt::format(
        "<td>{}<td>{}<td>{}<td>{}\n", budget_bar(budget, start, total > 0 ? waterfall_width / total : 0),
        describe_ms(budget.duration), describe_floor(budget), published_cell(row, bibliography));
    start += budget.duration;
  }
  out += fmt::format(R"(</table></div><p class="legend"><span>In all {}, floor {}:</span>)",
                     describe_ms(section.budget.duration), describe_floor(section.budget));
  if (!section.budget.known) out += "<span>Of the steps that ended:</span>";
  for (std::size_t part = 0; part < budget_parts.size(); ++part) {
    out += fmt::format(R"(<span><i class="c{}">■</i>{} {}</span>)", part, budget_parts[part].label,
                       describe_ms(section.budget.parts[part]));
  }
  if (rows.size() < section.rows.size())
    out += fmt::format("{} more steps are in steps.csv.", section.rows.size() - rows.size());
  return out + "</p>";
}

}  // namespace cellbench::reports::html
