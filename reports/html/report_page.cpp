#include "reports/html/report_page.hpp"

#include <algorithm>
#include <utility>

#include "reports/html/chart.hpp"
#include "reports/html/gallery.hpp"
#include "reports/html/parts.hpp"
#include "reports/html/repeat_charts.hpp"
#include "reports/html/sweep_charts.hpp"
#include "reports/html/sweep_grid.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

constexpr std::size_t note_bytes_max = 2000;

std::string badge(Verdict verdict) {
  return fmt::format(R"(<span class="badge {0}">{0}</span>)", to_string(verdict));
}

std::string note_text(const Note& note) {
  return fmt::format("<b>{}</b>: {}", name_text(note.place),
                     markup_text(shortened(note.message, note_bytes_max), Newlines::keep));
}

std::string further_rows(std::uint64_t all, std::uint64_t shown, std::string_view file = "report.json") {
  return all > shown ? fmt::format("<p>{} more are in {}.</p>", all - shown, file) : "";
}

std::string further_notes(const std::vector<Note>& notes, std::uint64_t count) {
  return further_rows(count, covered_by(notes, page_rows_max), file_with_all(notes, count));
}

std::string page_title(const RunResult& run, const Outline& outline) {
  if (run.scenarios.empty()) return "cellbench";
  const std::string& name = run.scenarios.front().info.name;
  return name == run.scenarios.back().info.name ? name : fmt::format("{} scenarios", outline.sections.size());
}

std::string description_text(const ScenarioInfo& info) {
  constexpr std::size_t description_bytes_max = 4000;
  if (info.description.empty()) return "";
  return fmt::format(R"(<p class="description">{}</p>)",
                     markup_text(shortened(info.description, description_bytes_max), Newlines::keep));
}

std::string pairs_list(const KeyValues& pairs) {
  std::string out;
  for (const auto& [key, value] : pairs) {
    if (out.size() < part_bytes_max)
      out += fmt::format("<div><dt>{}<dd>{}</div>", name_text(key), name_text(value));
  }
  return out.empty() ? out : "<dl>" + out + "</dl>";
}

bool is_one_study(const RunResult& run) {
  return !run.scenarios.empty() && run.scenarios.front().is_like(run.scenarios.back());
}

std::string page_header(const RunResult& run, const Outline& outline) {
  std::string out = fmt::format(
      "<h1>{} {}</h1><p>{}, in {}. <small>Started {}, seed {}, cellbench {}.</small></p>", badge(run.verdict),
      name_text(page_title(run, outline)), outline.tally, describe_ms(outline.budget.duration),
      name_text(run.info.started), run.info.seed, name_text(run.info.version));
  if (is_one_study(run)) out += description_text(run.scenarios.front().info);
  out += pairs_list(run.info.meta);
  out += fmt::format(R"(<p class="notice"><b>Source: {}.</b> {}</p>)", to_string(run.info.source),
                     source_notice(run));
  for (const std::string_view notice : outline.notices)
    out += fmt::format(R"(<p class="notice">{}</p>)", notice);
  return out;
}

std::string failures_list(const Outline& outline) {
  if (outline.failures.empty()) return "";
  std::string out = fmt::format("<h2>Failures ({})</h2>", outline.failure_count);
  for (const Note& note : first_rows(outline.failures))
    out += fmt::format(R"(<p class="failure">{}</p>)", note_text(note));
  return out + further_notes(outline.failures, outline.failure_count);
}

std::string warnings_list(const std::vector<Note>& warnings, std::uint64_t count) {
  if (count == 0) return "";
  std::string out = fmt::format("<h2>Warnings ({})</h2><ul>", count);
  for (const Note& note : first_rows(warnings)) out += "<li>" + note_text(note);
  return out + "</ul>" + further_notes(warnings, count);
}

std::string contents_table(const std::vector<Section>& sections, std::size_t shown) {
  if (sections.size() < 2) return "";
  std::string out = "<h2>Scenarios</h2><table><tr><th>Scenario<th>Verdict<th>Time<th>Floor";
  for (std::size_t i = 0; i < shown; ++i) {
    const Section& section = sections[i];
    out += fmt::format(R"(<tr><td><a href="#s{0}">{1}</a><td class="{2}">{2}<td>{3}<td>{4})", i,
                       name_text(section.title), to_string(section.verdict),
                       describe_ms(section.budget.duration), describe_floor(section.budget));
  }
  return out + "</table>" + further_rows(sections.size(), shown);
}

std::string section_subject(const Section& section, const RunResult& run) {
  const ScenarioInfo& info = section.scenarios.front()->info;
  return fmt::format("{}<p><small>{}{}{}</small></p>", is_one_study(run) ? "" : description_text(info),
                     name_text(info.file), info.parameters.empty() ? "" : ": ",
                     markup_text(shortened(describe(info.parameters), note_bytes_max)));
}

std::string budget_details(const Section& section, Bibliography& bibliography) {
  return fmt::format("<details{}><summary>Time budget</summary>{}</details>",
                     section.is_about_timing ? " open" : "", waterfall(section, bibliography));
}

std::string page_notes(const RunResult& run, const Outline& outline, const Bibliography& bibliography) {
  std::string out =
      run.info.bench.empty() ? "" : "<h2>Bench and instruments</h2>" + pairs_list(run.info.bench);
  out += fmt::format(
      "<h2>Notes</h2><ul><li>The margin is the distance from the worst value to the nearer bound, and is "
      "negative outside it."
      "<li>The floor is what physics allows for a step's exchanges. The host "
      "computed for {}.<li>Long series keep each stretch's least and greatest value, and long runs are shown "
      "in part. steps.csv and samples.csv hold everything.",
      (outline.budget.known ? "" : "at least ") + describe_ms(outline.host_ms));
  const std::vector<std::string> entries = bibliography.entries();
  if (!entries.empty()) out += fmt::format("<li>{}", published_notice);
  for (const std::string& entry : entries) out += "<br>" + markup_text(entry);
  return out + "</ul>";
}

class ReportPage final : public ReportWriter {
 public:
  explicit ReportPage(std::filesystem::path path) : path_(std::move(path)) {}

  void run_began(const RunResult& run) override { run_ = &run; }
  void sample_added(const StepResult& step, const Sample& sample) override {
    gallery_.add_sample(step, sample);
  }
  void step_ended(const ScenarioResult& scenario, const StepResult& step) override {
    grids_.add(scenario, step);
    sweeps_.add(scenario, step);
    repeats_.add(scenario, step);
    gallery_.end_step(scenario, step, run_->origins);
  }
  void finish(const RunResult& run) override;

 private:
  std::string results(const RunResult& run, const Outline& outline) const;

  std::filesystem::path path_;
  const RunResult* run_ = nullptr;  ///< It lasts until the run has ended.
  Gallery gallery_;
  SweepGrids grids_;
  SweepCharts sweeps_;
  RepeatCharts repeats_;
};

std::string ReportPage::results(const RunResult& run, const Outline& outline) const {
  std::string out = checks_table(run);
  if (outline.sections.size() == 1 && !outline.sections.front().tags.empty())
    out += "<h2>Tags</h2>" + tags_table(outline.sections.front());
  if (const std::string sweeps = grids_.html() + sweeps_.html(); !sweeps.empty())
    out += "<h2>Sweeps</h2>" + sweeps;
  out += repeats_.html();
  // No check shows a failure outside the steps.
  const bool failures_lead =
      std::ranges::any_of(outline.failures, [](const Note& note) { return note.step == nullptr; });
  return (failures_lead ? failures_list(outline) + out : out + failures_list(outline)) +
         warnings_list(outline.warnings, outline.warning_count);
}

void ReportPage::finish(const RunResult& run) {
  const Outline outline(run);
  const bool alone = outline.sections.size() == 1;
  Bibliography bibliography;
  std::string sections;
  std::size_t table_bytes = 0;
  std::size_t shown = 0;
  for (; shown < outline.sections.size() && table_bytes < 4 * part_bytes_max; ++shown) {
    const Section& section = outline.sections[shown];
    std::string before =
        fmt::format(R"(<h2 id="s{}">{}</h2>{})", shown,
                    alone && !section.rows.empty() ? "In detail"
                                                   : badge(section.verdict) + " " + name_text(section.title),
                    section_subject(section, run));
    std::string after;
    if (section.rows.empty()) {
      before += fmt::format("<p>{}</p>", name_text(section.scenarios.front()->info.skip_reason));
    } else {
      before += (alone ? "" : tags_table(section)) + steps_table(section);
      after = metrics_table(section, bibliography);
      (section.is_about_timing ? before : after) += budget_details(section, bibliography);
    }
    table_bytes += before.size() + after.size();
    sections.append(before).append(gallery_.html(section)).append(after);
  }
  const std::string body = page_header(run, outline) + results(run, outline) +
                           contents_table(outline.sections, shown) + sections +
                           page_notes(run, outline, bibliography);
  write_file(path_, page(fmt::format("{}: {} ({})", shortened(page_title(run, outline), page_rows_max),
                                     to_string(run.verdict), to_string(run.info.source)),
                         body));
}

}  // namespace

std::unique_ptr<ReportWriter> page_writer(const std::filesystem::path& path) {
  return std::make_unique<ReportPage>(path);
}

}  // namespace cellbench::reports::html
