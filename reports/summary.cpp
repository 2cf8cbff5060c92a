// The table that ends a run on the terminal.
#include <algorithm>
#include <cctype>

#include "hil_adapters/base/ranges.hpp"
#include "reports/checks.hpp"
#include "reports/outline.hpp"
#include "reports/published.hpp"
#include "reports/scenario_tags.hpp"
#include "reports/terminal.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

constexpr std::size_t table_rows_max = 60;
/// Past this many sections, one that passed takes a single line.
constexpr std::size_t detailed_sections_max = 4;
/// Past this size, every section does.
constexpr std::size_t detailed_bytes_max = 64000;
constexpr std::size_t shown_place_bytes_max = 600;
constexpr std::size_t name_column_max = 48;
constexpr std::size_t shown_fact_bytes_max = 96;

/// Lines of a message after the first are indented, so none can pass for a line of ours.
std::string hanging(std::string_view message) {
  std::string out;
  for (const char c : printable(message, Newlines::keep)) out += c == '\n' ? "\n      " : std::string(1, c);
  return out;
}

std::string notes_under(std::string_view heading, const std::vector<Note>& notes, std::uint64_t count) {
  if (count == 0) return "";
  std::string text = fmt::format("{}\n", heading);
  const std::size_t shown = std::min(notes.size(), listed_notes_max);
  for (std::size_t i = 0; i < shown; ++i) {
    text += fmt::format("  {}: {}\n", printable(shortened(notes[i].place, shown_place_bytes_max)),
                        hanging(notes[i].message));
  }
  if (const std::uint64_t rest = count - covered_by(notes, shown); rest > 0)
    text += fmt::format("  and {} more in {}\n", rest, file_with_all(notes, count));
  return text + '\n';
}

class SummaryPage {
 public:
  SummaryPage(const RunResult& run, bool colour) : run_(run), outline_(run), colour_(colour) {}

  std::string text() {
    add_subject();
    add_checks();
    for (const Section& section : outline_.sections) add_section(section);
    if (!out_.empty() && !out_.ends_with("\n\n")) out_ += '\n';
    out_ += notes_under("Warnings", outline_.warnings, outline_.warning_count) +
            notes_under("Failures", outline_.failures, outline_.failure_count);
    add_notices();
    out_ += fmt::format("\nVerdict: {}{} ({})\n", painted(run_.verdict, to_string(run_.verdict)),
                        run_.untrusted ? ", untrusted" : "", outline_.tally);
    return out_;
  }

 private:
  std::string painted(Verdict verdict, std::string_view text) const {
    if (!colour_) return std::string(text);
    constexpr int red = 31, green = 32, yellow = 33;
    const int code = verdict == Verdict::pass ? green : verdict == Verdict::skipped ? yellow : red;
    return fmt::format("\x1b[{}m{}\x1b[0m", code, text);
  }

  void add_subject() {
    constexpr std::size_t description_bytes_max = 600;
    if (outline_.described.size() <= detailed_sections_max) {
      for (const ScenarioInfo* info : outline_.described) {
        std::string text = shortened(info->description, description_bytes_max);
        std::ranges::replace(text, '\n', ' ');
        out_ += fmt::format("About {}: {}\n", printable(shortened(info->name, shown_place_bytes_max)),
                            printable(text.erase(text.find_last_not_of(' ') + 1)));
      }
    }
    if (!run_.info.meta.empty()) out_ += fmt::format("Meta: {}\n", printable(describe(run_.info.meta)));
    if (!out_.empty()) out_ += '\n';
  }

  void add_checks() {
    const std::vector<CheckText> checks = describe_checks(run_, listed_notes_max);
    if (checks.empty()) return;
    std::vector<std::vector<std::string>> rows{
        {"requirement", "check", "limit", "value", "margin", "verdict"}};
    for (const CheckText& text : checks) {
      std::string verdict = text.verdict;
      for (char& c : verdict) c = static_cast<char>(std::toupper(c));
      rows.push_back({text.requirement, shortened(text.subject, shown_fact_bytes_max), text.limit, text.value,
                      text.margin, verdict});
    }
    // Those with a requirement come first.
    if (checks.front().requirement.empty()) {
      for (std::vector<std::string>& row : rows) row.erase(row.begin());
    }
    const std::string table = columns_text(rows);
    std::size_t start = table.find('\n') + 1;
    out_ += table.substr(0, start);
    for (std::size_t i = 0; i < checks.size(); ++i) {
      const std::size_t end = table.find('\n', start);
      const std::string& verdict = rows[i + 1].back();
      out_ += table.substr(start, end - start - verdict.size()) +
              painted(checks[i].check->verdict(), verdict) + '\n';
      if (!checks[i].remark.empty()) add_detail(printable(checks[i].remark));
      start = end + 1;
    }
    if (const std::string rest = further_checks(run_, checks.size()); !rest.empty()) out_ += rest + '\n';
    out_ += '\n';
  }

  void add_measurements(const Row& row) {
    const std::vector<std::string> lines = describe_metrics(row, MetricKinds::readings);
    if (lines.empty()) return;
    out_ += fmt::format("  {}:\n", printable(row.title));
    for (const std::string& line : lines) add_detail(printable(line));
  }

  void add_tags(const Section& section) {
    for (std::size_t i = 0; i < std::min(section.tags.size(), table_rows_max); ++i) {
      const TagResult& tag = section.tags[i];
      out_ += fmt::format("  {}: {}{}\n", printable(describe(tag.origin)),
                          painted(tag.verdict, tag_verdict_text(tag)),
                          tag.error ? " (" + printable(tag.error->code) + ")" : "");
    }
    if (section.tags.size() > table_rows_max)
      out_ += fmt::format("  and {} more tags in report.json\n", section.tags.size() - table_rows_max);
  }

  void add_row(std::string_view name, std::string_view verdict, std::string_view time, std::string_view floor,
               std::string_view rest) {
    const std::string gap(name_width_ - std::min(name_width_, width_of(name)), ' ');
    std::string row = fmt::format("  {}{}  {:<7}  {:>11}  {:>10}  {}", name, gap, verdict, time, floor, rest);
    row.erase(row.find_last_not_of(' ') + 1);
    out_ += row + '\n';
  }

  void add_detail(const std::string& text) { out_ += fmt::format("      {}\n", text); }

  void add_per_sample_row(const Row& row, std::string_view published) {
    const MetricRange* times = find_item(row.metrics, "sample_time", &MetricRange::name);
    if (times == nullptr) return;
    // A step that broke off has a floor for more than its samples.
    const bool whole = row.only() != nullptr ? row.only()->completed()
                                             : row.verdict == Verdict::pass && row.expected_failures == 0;
    add_row("  per sample", "", fmt::format("{:.2f} {}", times->all.mean, printable(times->unit)),
            whole ? describe_ms(row.budget.floor / static_cast<double>(times->all.n)) : "", published);
  }

  void add_findings(const StepResult& step) {
    for (const Fact& fact : step.facts) {
      if (!is_for_reports(fact)) add_detail(shortened(printable(describe(fact)), shown_fact_bytes_max));
    }
    if (step.expected) add_detail("failed as expected: " + hanging(describe(*step.expected)));
  }

  void add_steps(const Row& row, bool timing) {
    const std::string title = printable(row.title);
    const std::string verdict = painted(row.verdict, fmt::format("{:<7}", to_string(row.verdict)));
    if (row.verdict == Verdict::skipped) {
      add_row(title, verdict, "", "", printable(row.skip_reason));
      return;
    }
    const StepResult* step = row.only();
    const Reference* time = timing ? find_item(row.references, true, &Reference::is_step_time) : nullptr;
    const std::string published = time != nullptr ? bibliography_.cite(*time->figure) : "";
    const bool per_sample = time != nullptr && time->per_sample();
    std::string rest = per_sample ? "" : published;
    if (time != nullptr && !per_sample && row.count > 1)
      rest +=
          fmt::format(" against {} each", describe_ms(row.budget.duration / static_cast<double>(row.count)));
    if (row.expected_failures > 0) rest += (rest.empty() ? "" : "  ") + describe_expected(row);
    rest += row.marks;
    if (row.untrusted) rest += (rest.empty() ? "" : "  ") + painted(Verdict::fail, "UNTRUSTED");
    add_row(title, verdict, describe_ms(row.budget.duration), describe_floor(row.budget), rest);
    if (timing) add_per_sample_row(row, per_sample ? published : "");
    if (timing && row.budget.floor > 0) add_detail("budget: " + describe_shares(row.budget));
    for (const std::string& line : describe_metrics(row, MetricKinds::counts)) add_detail(printable(line));
    for (const Reference& reference : row.references) {
      if (reference.is_step_time()) continue;
      add_detail(fmt::format("{}, published: {}", printable(reference.metric),
                             bibliography_.cite(*reference.figure)));
    }
    if (step != nullptr) add_findings(*step);
  }

  void add_section(const Section& section) {
    const bool brief = out_.size() > detailed_bytes_max ||
                       (outline_.sections.size() > detailed_sections_max && section.verdict <= Verdict::pass);
    const std::string remark = section.verdict == Verdict::skipped
                                   ? printable(section.scenarios.front()->info.skip_reason)
                               : brief ? describe_ms(section.budget.duration)
                                       : "";
    out_ += fmt::format("{}: {}{}\n", printable(section.title),
                        painted(section.verdict, to_string(section.verdict)),
                        remark.empty() ? "" : " (" + remark + ")");
    if (brief) return;
    const std::size_t shown = std::min(section.rows.size(), table_rows_max);
    name_width_ = width_of("  per sample");
    for (std::size_t i = 0; i < shown; ++i) {
      name_width_ = std::clamp(width_of(printable(section.rows[i].title)), name_width_, name_column_max);
    }
    for (std::size_t i = 0; i < shown; ++i) add_measurements(section.rows[i]);
    add_tags(section);
    if (shown > 0) add_row("step", "verdict", "time", "floor", section.is_about_timing ? "published" : "");
    for (std::size_t i = 0; i < shown; ++i) add_steps(section.rows[i], section.is_about_timing);
    if (shown < section.rows.size())
      out_ += fmt::format("  and {} more in steps.csv\n", section.rows.size() - shown);
    out_ += '\n';
  }

  void add_notices() {
    const Source source = run_.info.source;
    out_ += fmt::format("Source: {}, seed {}. {}\n", to_string(source), run_.info.seed, source_notice(run_));
    if (outline_.host_ms > 0)
      out_ += fmt::format("The host computed for {}.\n", describe_ms(outline_.host_ms));
    const std::vector<std::string> cited = bibliography_.entries();
    if (!cited.empty()) out_ += fmt::format("{}\n", published_notice);
    for (const std::string& entry : cited) out_ += fmt::format("  {}\n", entry);
    for (const std::string_view notice : outline_.notices) {
      out_ += (notice == untrusted_notice ? painted(Verdict::fail, notice) : std::string(notice)) + '\n';
    }
  }

  const RunResult& run_;
  Outline outline_;
  bool colour_;
  std::string out_;
  std::size_t name_width_ = 0;
  Bibliography bibliography_;
};

}  // namespace

std::string format_summary(const RunResult& run, bool colour) { return SummaryPage(run, colour).text(); }

}  // namespace cellbench::reports
