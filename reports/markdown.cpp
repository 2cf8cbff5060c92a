// summary.md, for a pull request or a CI job's page.
#include <algorithm>

#include "reports/outline.hpp"
#include "reports/published.hpp"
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
  if (count > shown) text += fmt::format("- and {} more in {}\n", count - shown, file_with_all(notes, count));
  return text;
}

std::string markdown_row(const Row& row, Bibliography& bibliography) {
  std::string text =
      fmt::format("| {}{} | {}{} | {:.2f} | {} |", markdown_cell(row.title), row.marks,
                  to_string(row.verdict), row.marginal ? ", marginal" : "", row.budget.duration,
                  row.budget.known ? fmt::format("{:.2f}", row.budget.floor) : "unknown");
  for (const double part : row.budget.parts) text += part == 0 ? " |" : fmt::format(" {:.2f} |", part);
  std::string published;
  for (const Reference& reference :
       row.only() != nullptr ? references_of(*row.only()) : std::vector<Reference>()) {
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
  out += "| Step | Verdict | Time (ms) | Floor |";
  for (const BudgetPart& part : budget_parts) out += fmt::format(" {} |", part.label);
  out += " Published |\n|---|---|--:|--:|";
  for (std::size_t i = 0; i < budget_parts.size(); ++i) out += "--:|";
  out += "---|\n";
  for (const Row& row : section.rows) {
    if (out.size() < markdown_bytes_max) out += markdown_row(row, bibliography);
  }
  out += '\n';
  for (const Row& row : section.rows) {
    for (const std::string& line : describe_metrics(row)) {
      if (out.size() < markdown_bytes_max)
        out += fmt::format("- In {}, {}\n", markdown_cell(row.title), markdown_cell(line));
    }
  }
}

void write_markdown(const RunResult& run, const std::filesystem::path& path) {
  const Outline outline(run);
  std::string out =
      fmt::format("## cellbench: {}\n\n{}. **Source: {}**, seed {}. {}\n", to_string(run.verdict),
                  outline.tally, to_string(run.info.source), run.info.seed, source_notice(run));
  for (const std::string_view notice : outline.notices) out += fmt::format("\n> {}\n", notice);
  out += markdown_notes("Failures", outline.failures, outline.failure_count) +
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
