#include "reports/step_keeper.hpp"

#include <variant>

#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

/// Past this many groups, steps with new titles share one.
constexpr std::size_t step_groups_max = 4000;
constexpr std::size_t group_title_bytes_max = 300;

// These estimate the memory that something holds.
std::size_t held_bytes(double) { return 0; }
std::size_t held_bytes(const std::string& text) { return sizeof(std::string) + text.size(); }

std::size_t held_bytes(const std::vector<std::string>& texts) {
  std::size_t bytes = 0;
  for (const std::string& text : texts) bytes += held_bytes(text);
  return bytes;
}

std::size_t held_bytes(const KeyValues& pairs) {
  std::size_t bytes = 0;
  for (const auto& [key, value] : pairs) bytes += held_bytes(key) + held_bytes(value);
  return bytes;
}

std::size_t held_bytes(const StepResult& step) {
  std::size_t bytes = sizeof(StepResult) + step.id.size() + step.info.label.size() +
                      step.outcome.skip_reason.size() + held_bytes(step.info.arguments) +
                      held_bytes(step.info.sweep) + held_bytes(step.warnings) +
                      step.info.limits.size() * sizeof(Limit);
  for (const auto* failure : {&step.error, &step.expected, &step.outcome.error}) {
    if (*failure) bytes += (*failure)->message.size();
  }
  for (const MetricResult& metric : step.metrics)
    bytes += sizeof(MetricResult) + metric.name.size() + metric.histogram.size() * sizeof(std::uint64_t) +
             metric.by_tag.size() * sizeof(OriginSummary);
  for (const LimitResult& limit : step.limits) bytes += sizeof(LimitResult) + limit.message.size();
  for (const Fact& fact : step.facts)
    bytes += sizeof(Fact) + std::visit([](const auto& value) { return held_bytes(value); }, fact.value);
  return bytes;
}

}  // namespace

std::string group_title(const StepResult& step) { return shortened(step.title(), group_title_bytes_max); }

bool StepKeeper::Room::take(std::size_t bytes) {
  const bool fits = bytes <= left;
  left = fits ? left - bytes : 0;
  return fits;
}

void StepKeeper::begin_scenario(const RunResult& run) {
  if (run.scenarios.back().is_like(run.scenarios[first_point_])) return;
  first_point_ = run.scenarios.size() - 1;
  group_indices_.clear();
}

StepGroup& StepKeeper::group_of(RunResult& run, const StepResult& step) {
  std::vector<StepGroup>& groups = run.scenarios[first_point_].groups;
  std::tuple key(group_title(step), step.verdict, step.source);
  if (groups_ >= step_groups_max && !group_indices_.contains(key)) std::get<0>(key) = "(further steps)";
  const auto [entry, is_new] = group_indices_.try_emplace(key, groups.size());
  if (is_new) {
    groups.push_back({.title = std::get<0>(key)});
    ++groups_;
  }
  return groups[entry->second];
}

bool StepKeeper::add(RunResult& run, const StepResult& step) {
  StepGroup& group = group_of(run, step);
  group.add(step);
  checks_.add(run, first_point_, step);
  if (step.error && codes_.insert(step.error->code).second) return true;
  const std::size_t bytes = held_bytes(step);
  return first_steps_.take(bytes) || (step.error && failures_.take(bytes)) ||
         ((step.marginal || !step.warnings.empty()) && warnings_.take(bytes)) ||
         (group.count == 1 && group_leaders_.take(bytes));
}

void StepKeeper::trim(RunResult& run) {
  ScenarioResult& scenario = run.scenarios.back();
  // The first point of a sweep speaks for the others.
  if (first_point_ + 1 != run.scenarios.size() || !descriptions_.take(held_bytes(scenario.info.description)))
    std::string().swap(scenario.info.description);
  if (!parameters_.take(held_bytes(scenario.info.parameters))) scenario.info.parameters = KeyValues();
}

}  // namespace cellbench::reports
