#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

std::string statistics_cells(const MetricResult& metric) {
  const Summary& summary = metric.summary;
  std::string out = "<td class=\"text\">" + name_text(metric_title(metric.name, metric));
  for (const auto& [count, what] : {std::pair{metric.unverified, "unverified"},
                                    {metric.untrusted, "untrusted"},
                                    {metric.invalid, "no number"}}) {
    if (count > 0) out += fmt::format(R"( <small class="marginal">{} {}</small>)", count, what);
  }
  out += fmt::format("<td>{}", summary.n);
  if (summary.n < 2)
    return out + fmt::format(R"(<td><td>{}<td colspan="3">)", summary.n == 1 ? rounded(summary.median) : "");
  for (const double value : {summary.min, summary.median, summary.p99, summary.max, summary.stddev})
    out += "<td>" + rounded(value);
  return out;
}

std::string wide_cell(std::string_view style, const std::string& text) {
  return fmt::format(R"(<td class="text {}" colspan="7">{})", style, name_text(text));
}

/// Each is a table row but for its first cell.
std::vector<std::string> lines_of(const Row& row) {
  const StepResult* step = row.only();
  if (step == nullptr)
    return mapped(describe_metrics(row), [](const std::string& line) { return wide_cell("", line); });
  std::vector<std::string> lines = mapped(step->metrics, statistics_cells);
  for (const LimitResult& limit : step->limits) {
    lines.push_back(wide_cell(!limit.passed    ? "fail"
                              : limit.marginal ? "marginal"
                                               : "pass",
                              (limit.passed ? "✓ " : "✗ ") + limit.message));
  }
  if (step->expected)
    lines.push_back(wide_cell("pass", "✓ Failed as expected: " + describe(*step->expected)));
  return lines;
}

std::string folded_facts(const Section& section) {
  std::string out;
  for (const Row& row : first_rows(section.rows)) {
    if (row.only() == nullptr || out.size() > part_bytes_max) continue;
    for (const Fact& fact : first_rows(row.only()->facts)) {
      if (fact.name != published_fact && fact.name != published_energy_fact)
        out += fmt::format("<li><b>{}</b> {}", name_text(row.title), name_text(describe(fact)));
    }
  }
  return out.empty() ? out : fmt::format("<details><summary>Facts</summary><ul>{}</ul></details>", out);
}

}  // namespace

std::string metrics_table(const Section& section) {
  std::string out;
  for (const Row& row : first_rows(section.rows)) {
    std::string title = name_text(row.title);
    const std::vector<std::string> lines = lines_of(row);
    for (const std::string& line : first_rows(lines))
      out += fmt::format("<tr><td>{}{}\n", std::exchange(title, {}), line);
    if (out.size() > part_bytes_max) break;
  }
  if (out.empty()) return folded_facts(section);
  return fmt::format(
      R"(<div class="scroll"><table><tr><th>Step<th class="text">Metric<th>n<th>Min<th>Median<th>p99<th>Max<th>Std. dev.{}</table></div>{})",
      out, folded_facts(section));
}

}  // namespace cellbench::reports::html
