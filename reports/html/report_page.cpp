#include "reports/html/report_page.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "reports/html/chart.hpp"
#include "reports/html/parts.hpp"
#include "reports/html/sweep_charts.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports::html {
namespace {

/// Of steps with one title that pass. A sweep's curves stand for the rest.
constexpr int drawn_repeats_max = 3;
constexpr std::size_t note_bytes_max = 2000;

std::string badge(Verdict verdict) {
  return fmt::format(R"(<span class="badge {0}">{0}</span>)", to_string(verdict));
}

std::string note_text(const Note& note) {
  return fmt::format("<b>{}</b>: {}", name_text(note.place),
                     markup_text(shortened(note.message, note_bytes_max), Newlines::keep));
}

std::string further_rows(std::uint64_t all, std::size_t shown, std::string_view file = "report.json") {
  return all > shown ? fmt::format("<p>{} more are in {}.</p>", all - shown, file) : "";
}

std::string further_notes(const std::vector<Note>& notes, std::uint64_t count) {
  return further_rows(count, first_rows(notes).size(), file_with_all(notes, count));
}

std::string page_title(const RunResult& run, const Outline& outline) {
  if (run.scenarios.empty()) return "cellbench";
  const std::string& name = run.scenarios.front().info.name;
  return name == run.scenarios.back().info.name ? name : fmt::format("{} scenarios", outline.sections.size());
}

std::string page_header(const RunResult& run, const Outline& outline) {
  std::string out =
      fmt::format(R"(<h1>{} {}</h1><p>{}, in {}. <small>Started {}, seed {}, cellbench {}.</small></p>)"
                  R"(<p class="notice"><b>Source: {}.</b> {}</p>)",
                  badge(run.verdict), name_text(page_title(run, outline)), outline.tally,
                  describe_ms(outline.budget.duration), name_text(run.info.started), run.info.seed,
                  name_text(run.info.version), to_string(run.info.source), source_notice(run));
  for (const std::string_view notice : outline.notices)
    out += fmt::format(R"(<p class="notice">{}</p>)", notice);
  return out;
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

std::string pairs_text(const KeyValues& pairs) {
  std::string out;
  for (const auto& [key, value] : first_rows(pairs))
    out += fmt::format("{}{} = {}", out.empty() ? "" : ", ", name_text(key), name_text(value));
  return out;
}

std::string section_tables(const Section& section, Bibliography& bibliography) {
  const ScenarioInfo& info = section.scenarios.front()->info;
  const std::string origin = fmt::format("<p><small>{}{}{}</small></p>", name_text(info.file),
                                         info.parameters.empty() ? "" : ": ", pairs_text(info.parameters));
  if (section.rows.empty()) return fmt::format("{}<p>{}</p>", origin, name_text(info.skip_reason));
  return origin + waterfall(section, bibliography) + metrics_table(section);
}

std::string page_notes(const RunResult& run, const Outline& outline, const Bibliography& bibliography) {
  std::string out = fmt::format(
      "<h2>Notes</h2><ul><li>Bench: {}.<li>The floor is what physics allows for a step's exchanges. The host "
      "computed for {}.<li>Long series keep each stretch's least and greatest value, and long runs are shown "
      "in part. steps.csv and samples.csv hold everything.",
      pairs_text(run.info.bench), (outline.budget.known ? "" : "at least ") + describe_ms(outline.host_ms));
  const std::vector<std::string> entries = bibliography.entries();
  if (!entries.empty()) out += fmt::format("<li>{}", published_notice);
  for (const std::string& entry : entries) out += "<br>" + markup_text(entry);
  return out + "</ul>";
}

class ReportPage final : public ReportWriter {
 public:
  explicit ReportPage(std::filesystem::path path) : path_(std::move(path)) {}

  void sample_added(const StepResult& step, const Sample& sample) override;
  void step_ended(const ScenarioResult& scenario, const StepResult& step) override;
  void finish(const RunResult& run) override;

 private:
  /// Charts by where they go, within a size limit.
  struct Gallery {
    std::map<std::string, std::string> charts;
    std::size_t bytes = 0;
    std::string at(const std::string& place) const;
  };

  std::filesystem::path path_;
  std::vector<Decimator> traces_;     ///< Of the open step's metrics.
  std::map<std::string, int> drawn_;  ///< By scenario name and step title.
  Gallery failed_;                    ///< By the place of the failure.
  Gallery passed_;                    ///< By scenario.
  SweepCharts sweeps_;
};

std::string ReportPage::Gallery::at(const std::string& place) const {
  const auto found = charts.find(place);
  return found == charts.end() ? "" : found->second;
}

void ReportPage::sample_added(const StepResult& step, const Sample& sample) {
  traces_.resize(step.metrics.size());
  if (std::isfinite(sample.value))
    traces_[sample.metric].add({to_seconds(sample.time) - to_seconds(step.info.start), sample.value});
}

void ReportPage::step_ended(const ScenarioResult& scenario, const StepResult& step) {
  sweeps_.add(scenario, step);
  const std::vector<Decimator> traces = std::exchange(traces_, {});
  Gallery& gallery = step.error ? failed_ : passed_;
  if (traces.empty() || gallery.bytes >= part_bytes_max) return;
  const std::string title = scenario.info.name + '/' + step.title();
  if (!step.error && drawn_.contains(title) && drawn_[title] == drawn_repeats_max) return;
  const std::string charts = step_charts(step, traces);
  if (charts.empty()) return;
  gallery.bytes += charts.size();
  const std::string place = scenario.id + " / " + step.id;
  if (step.error) {
    gallery.charts[place] = charts;
  } else {
    ++drawn_[title];
    gallery.charts[scenario.id] +=
        fmt::format("<h3>{}</h3>{}\n", name_text(scenario.info.sweep.empty() ? step.id : place), charts);
  }
}

void ReportPage::finish(const RunResult& run) {
  const Outline outline(run);
  std::string body = page_header(run, outline);
  if (!outline.failures.empty()) body += fmt::format("<h2>Failures ({})</h2>", outline.failure_count);
  for (const Note& note : first_rows(outline.failures))
    body += fmt::format(R"(<p class="failure">{}</p>{})", note_text(note), failed_.at(note.place));
  body += further_notes(outline.failures, outline.failure_count) +
          warnings_list(outline.warnings, outline.warning_count);

  Bibliography bibliography;
  std::string sections;
  std::size_t shown = 0;
  for (; shown < outline.sections.size() && sections.size() < 2 * part_bytes_max; ++shown) {
    const Section& section = outline.sections[shown];
    const std::string heading = outline.sections.size() == 1 && !section.rows.empty()
                                    ? "Time budget and metrics"
                                    : badge(section.verdict) + " " + name_text(section.title);
    sections +=
        fmt::format(R"(<h2 id="s{}">{}</h2>{})", shown, heading, section_tables(section, bibliography));
    for (const ScenarioResult* scenario : section.scenarios) sections += passed_.at(scenario->id);
  }
  body += contents_table(outline.sections, shown) + sweeps_.html() + sections +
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
