// The table that ends a run on the terminal.
#include <algorithm>

#include "reports/outline.hpp"
#include "reports/published.hpp"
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
  if (count > shown) text += fmt::format("  and {} more in {}\n", count - shown, file_with_all(notes, count));
  return text + '\n';
}

class SummaryPage {
 public:
  SummaryPage(const RunResult& run, bool colour) : run_(run), outline_(run), colour_(colour) {}

  std::string text() {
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

  void add_row(std::string_view name, std::string_view verdict, std::string_view time, std::string_view floor,
               std::string_view rest) {
    const std::string gap(name_width_ - std::min(name_width_, width_of(name)), ' ');
    std::string row = fmt::format("  {}{}  {:<7}  {:>10}  {:>10}  {}", name, gap, verdict, time, floor, rest);
    row.erase(row.find_last_not_of(' ') + 1);
    out_ += row + '\n';
  }

  void add_detail(const std::string& text) { out_ += fmt::format("      {}\n", text); }

  void add_per_sample_row(const StepResult& step, std::string_view published) {
    const MetricResult* times = step.metric("sample_time");
    if (times == nullptr || times->summary.n == 0) return;
    const auto samples = static_cast<Duration::rep>(times->summary.n);
    // A step that broke off has a floor for more than its samples.
    add_row("  per sample", "", fmt::format("{:.2f} {}", times->summary.mean, printable(times->unit)),
            step.completed() ? describe(step.outcome.floor / samples) : "", published);
  }

  void add_findings(const StepResult& step) {
    for (const Reference& reference : references_of(step)) {
      if (reference.is_step_time()) continue;
      add_detail(fmt::format("{}, published: {}", printable(reference.metric),
                             bibliography_.cite(*reference.figure)));
    }
    for (const Fact& fact : step.facts) {
      if (fact.name != published_fact && fact.name != published_energy_fact)
        add_detail(shortened(printable(describe(fact)), shown_fact_bytes_max));
    }
    if (step.expected) add_detail("failed as expected: " + hanging(describe(*step.expected)));
  }

  void add_steps(const Row& row) {
    const std::string title = printable(row.title);
    const std::string verdict = painted(row.verdict, fmt::format("{:<7}", to_string(row.verdict)));
    if (row.verdict == Verdict::skipped) {
      add_row(title, verdict, "", "", printable(row.skip_reason));
      return;
    }
    const StepResult* step = row.only();
    const std::optional<Reference> time = step != nullptr ? published_time(*step) : std::nullopt;
    const std::string published = time ? bibliography_.cite(*time->figure) : "";
    const bool per_sample = time && time->per_sample();
    std::string rest = per_sample ? "" : published;
    rest += row.marks;
    if (row.untrusted) rest += (rest.empty() ? "" : "  ") + painted(Verdict::fail, "UNTRUSTED");
    add_row(title, verdict, describe_ms(row.budget.duration), describe_floor(row.budget), rest);
    if (step != nullptr) add_per_sample_row(*step, per_sample ? published : "");
    if (row.budget.floor > 0) add_detail("budget: " + describe_shares(row.budget));
    for (const std::string& line : describe_metrics(row)) add_detail(printable(line));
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
    if (shown > 0) add_row("step", "verdict", "time", "floor", "published");
    for (std::size_t i = 0; i < shown; ++i) add_steps(section.rows[i]);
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
