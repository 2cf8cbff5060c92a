#include "reports/outline.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <tuple>

#include "hil_adapters/base/ranges.hpp"
#include "reports/scenario_tags.hpp"
#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// Past this many steps, a scenario or a sweep of it gets one row for each title and verdict.
constexpr std::size_t unfolded_steps_max = 24;

constexpr std::size_t shown_id_bytes_max = 300;

/// A long label is cut, but not the sweep values and the number that follow it.
std::string shown_id(const StepResult& step) {
  const std::string title = valid_utf8(step.title());
  return shortened(title, shown_id_bytes_max) +
         shortened(step.id.substr(std::min(title.size(), step.id.size())), shown_id_bytes_max);
}

Row row_of(const StepResult& step) {
  Row row;
  row.add(step);
  row.step = &step;
  row.title = shown_id(step);
  return row;
}

/// The rows of one title stand together.
std::vector<Row> folded_rows(const std::vector<const ScenarioResult*>& points) {
  std::map<std::tuple<std::string, Verdict, Source>, const StepResult*> kept;
  for (const ScenarioResult* point : points) {
    for (const StepResult& step : point->steps)
      kept.try_emplace({group_title(step), step.verdict, step.source}, &step);
  }
  std::map<std::string_view, std::size_t> places;
  std::multimap<std::size_t, const StepGroup*> ordered;
  for (const StepGroup& group : points.front()->groups)
    ordered.emplace(places.try_emplace(group.title, places.size()).first->second, &group);
  std::vector<Row> rows;
  for (const auto& [place, group] : ordered) {
    const auto lone =
        group->count == 1 ? kept.find({group->title, group->verdict, group->source}) : kept.end();
    rows.push_back(lone != kept.end() ? row_of(*lone->second) : Row{*group});
    if (group->count > 1) rows.back().title += fmt::format(" × {}", group->count);
  }
  return rows;
}

bool is_about_timing(const ScenarioResult& scenario, const RunResult& run) {
  const std::vector<std::string>& tags = scenario.info.tags;
  if (find_item(tags, "timing") != nullptr || find_item(tags, "throughput") != nullptr) return true;
  return std::ranges::any_of(run.checks, [&](const Check& check) {
    return check.limit && (check.limit->unit == "ms" || check.limit->unit == "us") &&
           run.scenarios[check.scenario].is_like(scenario);
  });
}

std::vector<TagResult> tags_of(const std::vector<const ScenarioResult*>& points) {
  std::vector<TagResult> tags = tag_verdicts_over(points);
  if (tags.size() < 2) tags.clear();
  return tags;
}

Section section_of(std::vector<const ScenarioResult*> points, std::vector<Row> rows, const RunResult& run) {
  Tally verdicts;
  for (const ScenarioResult* point : points) verdicts.add(point->verdict);
  const ScenarioResult& first = *points.front();
  const std::uint64_t skipped = verdicts.of(Verdict::skipped);
  Section section{.title = points.size() == 1
                               ? first.id
                               : fmt::format("{} ({} points{})", first.info.name, points.size(),
                                             skipped > 0 ? fmt::format(", {} skipped", skipped) : ""),
                  .scenarios = std::move(points),
                  .verdict = verdicts.worst(),
                  .rows = std::move(rows)};
  section.is_about_timing = is_about_timing(first, run);
  section.tags = tags_of(section.scenarios);
  for (Row& row : section.rows) {
    section.budget += row.budget;
    if ((run.mixes_sources() || run.is_virtual_by_clock()) && row.verdict != Verdict::skipped)
      row.marks = fmt::format(" ({})", to_string(row.source));
    row.marks += wall_clock_mark(row.wall_clock);
  }
  return section;
}

std::vector<Section> sections_of(const RunResult& run) {
  std::vector<Section> sections;
  for (auto next = run.scenarios.begin(); next != run.scenarios.end();) {
    const ScenarioResult& first = *next;
    std::vector<const ScenarioResult*> points;
    std::uint64_t steps = 0;
    bool all_kept = true;
    for (; next != run.scenarios.end() && next->is_like(first); ++next) {
      points.push_back(&*next);
      steps += std::max<std::uint64_t>(next->tally.total(), 1);
      all_kept = all_kept && next->steps.size() == next->tally.total();
    }
    if (steps > unfolded_steps_max || !all_kept) {
      sections.push_back(section_of(points, folded_rows(points), run));
      continue;
    }
    for (const ScenarioResult* point : points)
      sections.push_back(section_of({point}, mapped(point->steps, row_of), run));
  }
  return sections;
}

Note failure_note(std::string place, const Failure& failure, const StepResult* step = nullptr) {
  return {std::move(place), describe(failure), step, failure.code};
}

void collect_notes(const ScenarioResult& scenario, Outline& outline) {
  for (const StepResult& step : scenario.steps) {
    const std::string place = scenario.id + " / " + step.id;
    if (step.error) outline.failures.push_back(failure_note(place, *step.error, &step));
    for (const std::string& warning : step.warnings) outline.warnings.push_back({place, warning, &step});
    for (const LimitResult& limit : step.limits) {
      if (limit.marginal) outline.warnings.push_back({place, limit.message, &step});
    }
  }
  if (scenario.error) outline.failures.push_back(failure_note(scenario.id, *scenario.error));
  for (const std::string& warning : scenario.warnings) outline.warnings.push_back({scenario.id, warning});
  outline.failure_count += scenario.error ? 1 : 0;
  outline.warning_count += scenario.warnings.size();
}

/// Many failures of one kind must not push the only one of another off a list.
void put_each_code_first(std::vector<Note>& failures) {
  std::set<std::string_view> codes;
  std::vector<Note> firsts;
  std::vector<Note> others;
  for (Note& note : failures) (codes.insert(note.code).second ? firsts : others).push_back(std::move(note));
  std::ranges::move(others, std::back_inserter(firsts));
  failures = std::move(firsts);
}

/// Many warnings that differ only in their numbers become the first of them.
void fold_alike(std::vector<Note>& warnings) {
  constexpr std::size_t unfolded_max = 5;
  if (warnings.size() <= unfolded_max) return;
  std::map<std::string, std::size_t> places;
  std::vector<Note> folded;
  for (Note& note : warnings) {
    std::string words = note.message;
    std::erase_if(words, [](char c) { return (c >= '0' && c <= '9') || c == '.' || c == '-'; });
    const auto [place, is_new] = places.try_emplace(std::move(words), folded.size());
    if (is_new) {
      folded.push_back(std::move(note));
    } else {
      ++folded[place->second].count;
    }
  }
  for (Note& note : folded) {
    if (note.count > 1) note.place += fmt::format(", and {} more like it", note.count - 1);
  }
  warnings = std::move(folded);
}

}  // namespace

std::uint64_t covered_by(const std::vector<Note>& notes, std::size_t shown) {
  std::uint64_t count = 0;
  for (std::size_t i = 0; i < std::min(shown, notes.size()); ++i) count += notes[i].count;
  return count;
}

Outline::Outline(const RunResult& run)
    : sections(sections_of(run)),
      failure_count(run.tally.of(Verdict::fail) + run.tally.of(Verdict::error) +
                    run.tally.of(Verdict::aborted) + (run.error ? 1 : 0)),
      warning_count(run.step_warnings + run.warnings.size()),
      tally(run.tally.describe("step")),
      host_ms(run.host_ms) {
  Tally skipped_scenarios;
  for (const ScenarioResult& scenario : run.scenarios) {
    collect_notes(scenario, *this);
    if (!scenario.info.description.empty()) described.push_back(&scenario.info);
    if (scenario.verdict == Verdict::skipped) skipped_scenarios.add(Verdict::skipped);
  }
  if (run.error) failures.push_back(failure_note("run", *run.error));
  if (failures.size() > listed_notes_max) put_each_code_first(failures);
  for (const std::string& warning : run.warnings) warnings.push_back({"run", warning});
  fold_alike(warnings);
  for (const Section& section : sections) budget += section.budget;
  if (tally.empty()) tally = "no step ran";
  if (const std::string skipped = skipped_scenarios.describe("scenario"); !skipped.empty())
    tally += "; " + skipped;
  if (run.wall_clock) notices.push_back(wall_clock_notice);
  if (run.unverified) notices.push_back(unverified_notice);
  if (run.untrusted) notices.push_back(untrusted_notice);
}

std::vector<std::string> describe_metrics(const Row& row, MetricKinds kinds) {
  std::vector<std::string> lines;
  const auto add = [&](const auto& metrics) {
    for (const auto& metric : metrics) {
      if (kinds == MetricKinds::all || metric.unit.empty() == (kinds == MetricKinds::counts))
        lines.push_back(describe(metric));
    }
  };
  if (const StepResult* step = row.only()) {
    add(step->metrics);
  } else {
    add(row.metrics);
  }
  return lines;
}

std::string describe_arguments(const Row& row) {
  return list_text(row.arguments, [](const ArgumentRange& argument) {
    return fmt::format("{} = {}{}{}", argument.name, argument.first, argument.other.empty() ? "" : " … ",
                       argument.other);
  });
}

std::string describe_expected(const Row& row) {
  if (row.expected_failures == 0) return "";
  return row.count == 1 ? "failed as expected" : fmt::format("{} failed as expected", row.expected_failures);
}

bool is_for_reports(const Fact& fact) {
  return fact.name.starts_with(published_fact) || fact.name.ends_with("_names");
}

}  // namespace cellbench::reports
