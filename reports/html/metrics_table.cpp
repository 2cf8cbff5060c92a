#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

std::string quality_marks(const MetricResult& metric) {
  std::string out;
  for (const auto& [count, what] : {std::pair{metric.unverified, "unverified"},
                                    {metric.untrusted, "untrusted"},
                                    {metric.invalid, "no number"}}) {
    if (count > 0) out += fmt::format(R"( <small class="marginal">{} {}</small>)", count, what);
  }
  return out;
}

std::string published_marks(const Row& row, const std::string& metric, Bibliography& bibliography) {
  std::string out;
  for (const Reference& reference : row.references) {
    if (reference.metric == metric && !reference.is_step_time())
      out += fmt::format(" <small>published: {}</small>", bibliography.cite(*reference.figure));
  }
  return out;
}

std::string statistics_cells(const Summary& summary) {
  std::string out = fmt::format("<td>{}", summary.n);
  if (summary.n < 2)
    return out + fmt::format("<td>{}<td><td><td><td>", summary.n == 1 ? rounded(summary.median) : "");
  for (const double value : {summary.median, summary.min, summary.max, summary.p99, summary.stddev})
    out += "<td>" + rounded(value);
  return out;
}

/// Several steps have a range of medians, and no percentile.
std::string range_cells(const MetricRange& range) {
  const std::string low = rounded(range.low);
  const std::string high = rounded(range.high);
  return fmt::format("<td>{}<td>{}<td>{}<td>{}<td><td>", range.all.n, low == high ? low : low + " to " + high,
                     rounded(range.all.min), rounded(range.all.max));
}

/// Each is a table row from its second cell on.
std::vector<std::string> metric_lines(const Row& row, Bibliography& bibliography) {
  if (const StepResult* step = row.only()) {
    return mapped(step->metrics, [&](const MetricResult& metric) {
      return name_text(metric_title(metric.name, metric)) + quality_marks(metric) +
             published_marks(row, metric.name, bibliography) + statistics_cells(metric.summary);
    });
  }
  return mapped(row.metrics, [&](const MetricRange& range) {
    return name_text(
               metric_title(range.name, {.unit = range.unit, .traits = {.wall_clock = range.wall_clock}})) +
           published_marks(row, range.name, bibliography) + range_cells(range);
  });
}

}  // namespace

std::string metrics_table(const Section& section, Bibliography& bibliography) {
  std::string out;
  std::size_t left_out = 0;
  for (const Row& row : section.rows) {
    const std::vector<std::string> lines = metric_lines(row, bibliography);
    std::string title = name_text(row.title);
    for (const std::string& line : lines) {
      if (out.size() > part_bytes_max / 4) {
        ++left_out;
      } else {
        out +=
            fmt::format("<tr><th class=\"text\">{}<td class=\"text\">{}\n", std::exchange(title, {}), line);
      }
    }
  }
  if (out.empty()) return out;
  return fmt::format(
      R"(<h3>Measurements</h3><div class="scroll"><table class="cards metrics"><thead><tr><th>Step<th class="text">Metric<th>n<th>Median<th>Min<th>Max<th>p99<th>Std. dev.</thead>{}</table></div>{})",
      out, left_out > 0 ? fmt::format("<p>{} more metrics are in report.json.</p>", left_out) : "");
}

}  // namespace cellbench::reports::html
