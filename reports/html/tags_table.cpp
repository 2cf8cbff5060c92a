#include <algorithm>

#include "hil_adapters/base/ranges.hpp"
#include "reports/html/parts.hpp"
#include "reports/scenario_tags.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

constexpr std::size_t tag_columns_max = 8;

std::string tag_cell(const TagResult& tag) {
  return fmt::format(R"(<td data-name="{}">)", name_text(tag_label(tag.origin)));
}

std::string tag_values_row(const Row& row, const MetricRange& metric, std::span<const TagResult> tags) {
  std::string out =
      fmt::format(R"(<tr><th class="text">{}: {})", name_text(row.title),
                  name_text(with_unit(metric.name, metric.unit.empty() ? "" : "(" + metric.unit + ")")));
  for (const TagResult& tag : tags) {
    const OriginSummary* own = find_where(
        metric.by_tag, [&](const OriginSummary& each) { return is_same_tag(each.origin, tag.origin); });
    out += tag_cell(tag) + (own == nullptr ? "none" : rounded(own->mean));
    if (own != nullptr && own->min != own->max)
      out += fmt::format("<br><small>{} to {}</small>", rounded(own->min), rounded(own->max));
  }
  return out + '\n';
}

std::string tag_columns(const Section& section, std::span<const TagResult> tags) {
  std::string out = R"(<div class="scroll"><table class="cards tags"><thead><tr><th class="text">Tag)";
  for (const TagResult& tag : tags) {
    out += "<th>" + name_text(tag_label(tag.origin));
    out += fmt::format("<br><small>{}</small>",
                       name_text(tag.origin.tag_name.empty() ? tag.origin.device : tag.origin.tag));
  }
  out += R"(</thead><tr><th class="text">Verdict)";
  for (const TagResult& tag : tags) {
    out += fmt::format(R"({0}<span class="badge {1}">{2}</span>)", tag_cell(tag), to_string(tag.verdict),
                       tag_verdict_text(tag));
    if (tag.error) out += fmt::format("<br><small>{}</small>", name_text(tag.error->code));
  }
  std::size_t lines = 0;
  for (const Row& row : section.rows) {
    for (const MetricRange& metric : row.metrics) {
      if (!metric.by_tag.empty() && metric.name != "tag" && ++lines <= page_rows_max)
        out += tag_values_row(row, metric, tags);
    }
  }
  out += "</table></div>";
  return lines > page_rows_max
             ? out + fmt::format("<p>{} more rows are in report.json.</p>", lines - page_rows_max)
             : out;
}

}  // namespace

std::string tags_table(const Section& section) {
  std::string out;
  std::span<const TagResult> rest(section.tags);
  while (!rest.empty() && out.size() < part_bytes_max / 4) {
    const std::size_t count = std::min(rest.size(), tag_columns_max);
    out += tag_columns(section, rest.first(count));
    rest = rest.subspan(count);
  }
  if (!rest.empty()) out += fmt::format("<p>{} more tags are in report.json.</p>", rest.size());
  return out.empty()
             ? out
             : out + R"(<p class="legend">A value is the mean of the tag's samples, above their range.</p>)";
}

}  // namespace cellbench::reports::html
