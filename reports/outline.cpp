#include "reports/outline.hpp"

#include <algorithm>
#include <map>

#include "hil_adapters/base/ranges.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// Past this many steps, a scenario or a sweep of it gets one row for each title.
constexpr std::size_t unfolded_steps_max = 24;

Section section_of(std::vector<const ScenarioResult*> scenarios, bool folded, Source source) {
  const ScenarioResult& first = *scenarios.front();
  Section section{.title = scenarios.size() == 1
                               ? first.id
                               : fmt::format("{} ({} points)", first.info.name, scenarios.size())};
  std::map<std::string_view, std::size_t> row_of;
  for (const ScenarioResult* scenario : scenarios) {
    section.verdict = std::max(section.verdict, scenario->verdict);
    for (const StepResult& step : scenario->steps) {
      const auto [entry, is_new] = row_of.try_emplace(folded ? step.title() : step.id, section.rows.size());
      Row& row = is_new ? section.rows.emplace_back() : section.rows[entry->second];
      row.steps.push_back(&step);
      row.verdict = std::max(row.verdict, step.verdict);
      row.tally.add(step.verdict);
      row.budget += budget_of(step, source);
      row.wall_clock = row.wall_clock || step.outcome.wall_clock;
      row.untrusted = row.untrusted || step.untrusted;
      row.marginal = row.marginal || step.marginal;
    }
  }
  for (Row& row : section.rows) {
    const StepResult& step = *row.steps.front();
    row.title = row.only() != nullptr ? step.id : fmt::format("{} × {}", step.title(), row.steps.size());
    section.budget += row.budget;
  }
  section.scenarios = std::move(scenarios);
  return section;
}

std::vector<Section> sections_of(const RunResult& run) {
  std::vector<Section> sections;
  for (auto next = run.scenarios.begin(); next != run.scenarios.end();) {
    const ScenarioInfo& info = next->info;
    std::vector<const ScenarioResult*> points;
    std::size_t steps = 0;
    for (; next != run.scenarios.end() && next->info.name == info.name && next->info.file == info.file;
         ++next) {
      points.push_back(&*next);
      steps += std::max<std::size_t>(next->steps.size(), 1);
    }
    if (steps > unfolded_steps_max) {
      sections.push_back(section_of(std::move(points), true, run.info.source));
      continue;
    }
    for (const ScenarioResult* point : points)
      sections.push_back(section_of({point}, false, run.info.source));
  }
  return sections;
}

void collect_notes(const ScenarioResult& scenario, Outline& outline) {
  for (const StepResult& step : scenario.steps) {
    const std::string place = scenario.id + " / " + step.id;
    if (step.error) outline.failures.push_back({place, describe(*step.error), &step});
    for (const std::string& warning : step.warnings) outline.warnings.push_back({place, warning, &step});
    for (const LimitResult& limit : step.limits) {
      if (limit.marginal) outline.warnings.push_back({place, limit.message, &step});
    }
  }
  if (scenario.error) outline.failures.push_back({scenario.id, describe(*scenario.error)});
  for (const std::string& warning : scenario.warnings) outline.warnings.push_back({scenario.id, warning});
}

}  // namespace

std::string Tally::describe(std::string_view noun) const {
  constexpr std::array<std::string_view, 5> outcomes{"skipped", "passed", "failed", "in error", "aborted"};
  std::string text;
  for (const Verdict verdict :
       {Verdict::pass, Verdict::fail, Verdict::error, Verdict::aborted, Verdict::skipped}) {
    const auto index = static_cast<std::size_t>(verdict);
    const std::uint64_t count = counts.at(index);
    if (count == 0) continue;
    text += text.empty() ? fmt::format("{} {}{} {}", count, noun, count == 1 ? "" : "s", outcomes.at(index))
                         : fmt::format(", {} {}", count, outcomes.at(index));
  }
  return text;
}

Outline::Outline(const RunResult& run) : sections(sections_of(run)) {
  Tally steps;
  Tally skipped_scenarios;
  bool unverified = false;
  bool wall_clock = false;
  for (const ScenarioResult& scenario : run.scenarios) {
    collect_notes(scenario, *this);
    if (scenario.verdict == Verdict::skipped) skipped_scenarios.add(Verdict::skipped);
    for (const StepResult& step : scenario.steps) {
      steps.add(step.verdict);
      host_ms += to_ms(step.outcome.host);
      unverified = unverified || step.unverified;
      wall_clock = wall_clock || step.outcome.wall_clock;
      for (const MetricResult& metric : step.metrics) wall_clock = wall_clock || metric.traits.wall_clock;
    }
  }
  if (run.error) failures.push_back({"run", describe(*run.error)});
  for (const std::string& warning : run.warnings) warnings.push_back({"run", warning});
  for (const Section& section : sections) budget += section.budget;
  tally = steps.describe("step");
  if (tally.empty()) tally = "no step ran";
  if (const std::string skipped = skipped_scenarios.describe("scenario"); !skipped.empty())
    tally += "; " + skipped;
  if (wall_clock) notices.push_back(wall_clock_notice);
  if (unverified) notices.push_back(unverified_notice);
  if (run.untrusted) notices.push_back(untrusted_notice);
}

std::vector<std::string> describe_metrics(const Row& row) {
  if (const StepResult* step = row.only())
    return mapped(step->metrics, [](const MetricResult& metric) { return describe(metric); });
  std::vector<std::string> lines;
  std::map<std::string_view, std::pair<const MetricResult*, const MetricResult*>> extremes;
  for (const StepResult* step : row.steps) {
    for (const MetricResult& metric : step->metrics) {
      if (metric.summary.n == 0) continue;
      auto& [low, high] = extremes.try_emplace(metric.name, &metric, &metric).first->second;
      if (metric.summary.median < low->summary.median) low = &metric;
      if (metric.summary.median > high->summary.median) high = &metric;
    }
  }
  for (const auto& [name, range] : extremes) {
    const std::string low = rounded(range.first->summary.median);
    const std::string high = rounded(range.second->summary.median);
    lines.push_back(
        fmt::format("{}: medians {}{}", name,
                    with_unit(low == high ? low : fmt::format("{} to {}", low, high), range.first->unit),
                    wall_clock_mark(range.first->traits.wall_clock)));
  }
  return lines;
}

}  // namespace cellbench::reports
