#include "reports/checks.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"

namespace cellbench::reports::html {

std::string checks_table(const RunResult& run) {
  constexpr std::size_t check_rows_max = 200;
  const std::vector<CheckText> checks = describe_checks(run, check_rows_max);
  if (checks.empty()) {
    return run.verdict == Verdict::pass
               ? "<p>No limit was set, so the verdict says only that the steps succeeded.</p>"
               : "";
  }
  // Those with a requirement come first.
  const bool requirements = !checks.front().requirement.empty();
  std::string out = fmt::format(
      R"(<h2>Results</h2><table class="cards checks"><thead><tr>{}<th class="text">Check<th>Limit<th>Value<th>Margin<th>Verdict</thead>)",
      requirements ? R"(<th class="requirement">Requirement)" : "");
  for (const CheckText& text : checks) {
    out += "<tbody><tr>";
    if (requirements) out += R"(<th class="requirement">)" + name_text(text.requirement);
    out += fmt::format(
        R"(<th class="text">{}<td data-name="limit">{}<td data-name="value">{}<td data-name="margin">{}<td><span class="badge {}">{}</span>)",
        markup_text(text.subject), markup_text(text.limit), markup_text(text.value), markup_text(text.margin),
        text.verdict == "marginal" ? "marginal" : to_string(text.check->verdict()), text.verdict);
    if (!text.remark.empty())
      out += fmt::format(R"(<tr class="remark">{}<td class="text" colspan="5">{})",
                         requirements ? R"(<td class="requirement">)" : "", markup_text(text.remark));
    out += '\n';
  }
  const std::string rest = further_checks(run, checks.size());
  return out + "</table>" + (rest.empty() ? "" : "<p>" + rest + "</p>");
}

}  // namespace cellbench::reports::html
