#include "reports/checks.hpp"
#include "reports/html/parts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

/// A label hides which step it is.
std::string step_call(const Row& row) {
  constexpr std::size_t arguments_bytes_max = 1000;
  const std::string arguments = shortened(describe_arguments(row), arguments_bytes_max);
  const StepResult* step = row.only();
  if (step == nullptr || step->title() == step->info.name) return markup_text(arguments);
  return name_text(step->info.name) + (arguments.empty() ? "" : ": ") + markup_text(arguments);
}

std::string step_outcome(const Row& row) {
  std::string out;
  const auto add = [&](const std::string& text) { out += "<div>" + name_text(text) + "</div>"; };
  if (row.verdict == Verdict::skipped) add(row.skip_reason);
  const StepResult* step = row.only();
  if (step == nullptr) return out;
  if (const std::optional<Failure>& failure = step->error ? step->error : step->expected)
    add(describe(*failure));
  for (const Fact& fact : first_rows(step->facts)) {
    if (is_finding(fact)) add(describe(fact));
  }
  return out;
}

std::string folded_facts(const Section& section) {
  std::string out;
  for (const Row& row : first_rows(section.rows)) {
    if (row.only() == nullptr || out.size() > part_bytes_max) continue;
    for (const Fact& fact : first_rows(row.only()->facts)) {
      if (!is_for_reports(fact) && !is_finding(fact))
        out += fmt::format("<li><b>{}</b> {}", name_text(row.title), name_text(describe(fact)));
    }
  }
  return out.empty() ? out : fmt::format("<details><summary>Other facts</summary><ul>{}</ul></details>", out);
}

}  // namespace

std::string steps_table(const Section& section) {
  std::string out =
      R"(<h3>Steps</h3><table class="cards steps"><thead><tr><th>Step<th class="text">Arguments and findings<th>Time<th>Verdict</thead>)";
  const auto rows = first_rows(section.rows);
  for (const Row& row : rows) {
    out += fmt::format(
        R"(<tr><th class="text">{}{}<td class="text"><small>{}</small>{}<td>{}<td class="{}">{}{})",
        name_text(row.title), row.marks, step_call(row), step_outcome(row),
        row.verdict == Verdict::skipped ? "" : describe_ms(row.budget.duration), to_string(row.verdict),
        to_string(row.verdict), row.expected_failures > 0 ? ", " + describe_expected(row) : "");
    out += '\n';
  }
  out += "</table>";
  if (rows.size() < section.rows.size())
    out += fmt::format("<p>{} more steps are in steps.csv.</p>", section.rows.size() - rows.size());
  return out + folded_facts(section);
}

}  // namespace cellbench::reports::html
