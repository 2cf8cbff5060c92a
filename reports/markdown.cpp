// summary.md, for a pull request or a CI job's page.
#include <algorithm>

#include "reports/checks.hpp"
#include "reports/outline.hpp"
#include "reports/published.hpp"
#include "reports/scenario_tags.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"
#include "reports/writers.hpp"

namespace cellbench::reports {
namespace {

/// A GitHub comment holds 65,536 characters. Tables stop here, to leave room for the sources.
constexpr std::size_t markdown_bytes_max = 56000;
constexpr std::size_t markdown_text_bytes_max = 400;

std::string markdown_cell(const std::string& text) {
  return markdown_text(shortened(text, markdown_text_bytes_max));
}

std::string markdown_notes(std::string_view heading, const std::vector<Note>& notes, std::uint64_t count) {
  if (count == 0) return "";
  std::string text = fmt::format("\n### {}\n\n", heading);
  const std::size_t shown = std::min(notes.size(), listed_notes_max);
  for (std::size_t i = 0; i < shown; ++i) {
    std::string message = notes[i].message;
    std::replace(message.begin(), message.end(), '\n', ' ');
    text += fmt::format("- In {}: {}\n", markdown_cell(notes[i].place), markdown_cell(message));
  }
  if (const std::uint64_t rest = count - covered_by(notes, shown); rest > 0)
    text += fmt::format("- and {} more in {}\n", rest, file_with_all(notes, count));
  return text;
}

std::string markdown_subject(const RunResult& run, const Outline& outline) {
  std::string text;
  for (const ScenarioInfo* info : outline.described) {
    if (text.size() > markdown_bytes_max / 16) break;
    std::string description = info->description;
    std::ranges::replace(description, '\n', ' ');
    text += fmt::format("\nAbout {}: {}\n", markdown_cell(info->name),
                        markdown_text(shortened(description, 2 * markdown_text_bytes_max)));
  }
  if (!run.info.meta.empty()) text += fmt::format("\nMeta: {}\n", markdown_text(describe(run.info.meta)));
  return text;
}

std::string markdown_checks(const RunResult& run) {
  std::string rows;
  std::size_t shown = 0;
  for (const CheckText& text : describe_checks(run, 2 * listed_notes_max)) {
    if (rows.size() > markdown_bytes_max / 4) break;
    rows += fmt::format("| {} | {} | {} | {} | {} | **{}** | {} |\n", markdown_cell(text.requirement),
                        markdown_cell(text.subject), markdown_cell(text.limit), markdown_cell(text.value),
                        markdown_cell(text.margin), text.verdict, markdown_cell(text.remark));
    ++shown;
  }
  if (rows.empty()) return rows;
  const std::string rest = further_checks(run, shown);
  return "\n| Requirement | Check | Limit | Value | Margin | Verdict | Remark "
         "|\n|---|---|--:|--:|--:|---|---|\n" +
         rows + (rest.empty() ? "" : "\n" + rest + "\n");
}

std::string markdown_row(const Row& row, Bibliography& bibliography) {
  std::string text = fmt::format(
      "| {}{} | {}{} | {:.2f} | {} |", markdown_cell(row.title), row.marks, to_string(row.verdict),
      row.expected_failures > 0 ? ", " + describe_expected(row)
      : row.marginal            ? ", marginal"
                                : "",
      row.budget.duration, row.budget.known ? fmt::format("{:.2f}", row.budget.floor) : "unknown");
  for (const double part : row.budget.parts) text += part == 0 ? " |" : fmt::format(" {:.2f} |", part);
  std::string published;
  for (const Reference& reference : row.references) {
    published += fmt::format("{}{}{}", published.empty() ? "" : "; ",
                             reference.metric == "duration" ? "" : markdown_cell(reference.metric) + ": ",
                             bibliography.cite(*reference.figure));
  }
  return fmt::format("{} {} |\n", text, published);
}

/// The tables of one section, as far as they fit.
void add_markdown_section(std::string& out, const Section& section, Bibliography& bibliography) {
  out += fmt::format("\n### {}: {}\n\n", markdown_cell(section.title), to_string(section.verdict));
  if (section.rows.empty()) {
    out += fmt::format("No step ran. {}\n", markdown_cell(section.scenarios.front()->info.skip_reason));
    return;
  }
  for (const Row& row : section.rows) {
    for (const std::string& line : describe_metrics(row)) {
      if (out.size() < markdown_bytes_max)
        out += fmt::format("- In {}, {}\n", markdown_cell(row.title), markdown_cell(line));
    }
  }
  for (const TagResult& tag : section.tags) {
    if (out.size() < markdown_bytes_max)
      out += fmt::format("- For {}: {}\n", markdown_cell(describe(tag.origin)), tag_verdict_text(tag));
  }
  if (!out.ends_with("\n\n")) out += '\n';
  out += "| Step | Verdict | Time (ms) | Floor |";
  for (const BudgetPart& part : budget_parts) out += fmt::format(" {} |", part.label);
  out += " Published |\n|---|---|--:|--:|";
  for (std::size_t i = 0; i < budget_parts.size(); ++i) out += "--:|";
  out += "---|\n";
  for (const Row& row : section.rows) {
    if (out.size() < markdown_bytes_max) out += markdown_row(row, bibliography);
  }
}

void write_markdown(const RunResult& run, const std::filesystem::path& path) {
  const Outline outline(run);
  std::string out =
      fmt::format("## cellbench: {}\n\n{}. **Source: {}**, seed {}. {}\n", to_string(run.verdict),
                  outline.tally, to_string(run.info.source), run.info.seed, source_notice(run));
  for (const std::string_view notice : outline.notices) out += fmt::format("\n> {}\n", notice);
  out += markdown_subject(run, outline) + markdown_checks(run) +
         markdown_notes("Failures", outline.failures, outline.failure_count) +
         markdown_notes("Warnings", outline.warnings, outline.warning_count);
  Bibliography bibliography;
  for (const Section& section : outline.sections) {
    if (out.size() < markdown_bytes_max) add_markdown_section(out, section, bibliography);
  }
  if (out.size() >= markdown_bytes_max) out += "\nCut short: steps.csv has the rest.\n";
  const std::vector<std::string> cited = bibliography.entries();
  if (!cited.empty()) out += fmt::format("\n{}\n\n", published_notice);
  for (const std::string& entry : cited) out += fmt::format("- {}\n", entry);
  write_file(path, out);
}

class MarkdownReport final : public ReportWriter {
 public:
  explicit MarkdownReport(std::filesystem::path path) : path_(std::move(path)) {}
  void finish(const RunResult& run) override { write_markdown(run, path_); }

 private:
  std::filesystem::path path_;
};

}  // namespace

std::unique_ptr<ReportWriter> markdown_writer(const std::filesystem::path& path) {
  return std::make_unique<MarkdownReport>(path);
}

}  // namespace cellbench::reports
