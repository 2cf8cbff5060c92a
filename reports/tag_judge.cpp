#include "reports/tag_judge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "reports/scenario_tags.hpp"
#include "reports/statistics.hpp"

namespace cellbench::reports {
namespace {

/// A step's message names this many tags at most. The verdicts have them all.
constexpr std::size_t tags_named_max = 16;

}  // namespace

std::string tag_text(const Origin& origin) {
  return origin.tag_name.empty() ? origin.tag : fmt::format("{} ({})", origin.tag_name, origin.tag);
}

void TagJudge::add_sample(const Sample& sample) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  Extremes& seen =
      tags_[sample.origin].metrics.try_emplace(sample.metric, Extremes{endless, -endless}).first->second;
  if (!std::isfinite(sample.value)) {
    seen.has_invalid = true;
    return;
  }
  seen.min = std::min(seen.min, sample.value);
  seen.max = std::max(seen.max, sample.value);
}

void TagJudge::add_outcome(const TagOutcome& outcome) {
  // A step that repeats gives several, and a failure stands.
  std::optional<TagOutcome>& known = tags_[outcome.origin].outcome;
  if (!known || (!known->error && (outcome.error || known->skip_reason.empty()))) known = outcome;
}

std::optional<Failure> TagJudge::failure(const std::vector<Origin>& origins) const {
  std::optional<Failure> all;
  std::size_t named = 0;
  for (const auto& [origin, tag] : tags_) {
    if (!tag.outcome || !tag.outcome->error || ++named > tags_named_max) continue;
    const Failure& own = *tag.outcome->error;
    if (!all) all = Failure{own.code, {}, own.blame};
    all->message +=
        fmt::format("{}Tag {}: {}", all->message.empty() ? "" : "\n", tag_text(origins[origin]), own.message);
  }
  return all;
}

std::optional<Failure> TagJudge::missed_limit(const Tag& tag, const StepResult& step) {
  for (const LimitResult& whole : step.limits) {
    const MetricResult* const metric = step.metric(whole.limit.metric);
    if (whole.passed || metric == nullptr) continue;
    const auto seen = tag.metrics.find(static_cast<MetricId>(metric - step.metrics.data()));
    if (seen == tag.metrics.end()) continue;
    if (!whole.limit.statistic.empty()) {
      if (metric->by_tag.empty()) return failure_of({errors::limit_missed, whole.message});
      continue;
    }
    if (seen->second.has_invalid)
      return failure_of({errors::limit_missed, metric->name + " has samples that are no number"});
    for (const double extreme : {seen->second.min, seen->second.max}) {
      Distribution value;
      value.add(extreme);
      const LimitResult own = check_limit(whole.limit, {.name = metric->name, .unit = metric->unit}, value);
      if (!own.passed) return failure_of({errors::limit_missed, own.message});
    }
  }
  return std::nullopt;
}

void TagJudge::close_step(const std::vector<Origin>& origins, StepResult& step, ScenarioResult& scenario) {
  std::size_t named = 0;
  for (const auto& [origin, tag] : tags_) {
    TagResult result{.origin = origins[origin]};
    if (tag.outcome)
      result = {origins[origin], Verdict::skipped, tag.outcome->error, tag.outcome->skip_reason};
    if (!result.error) result.error = missed_limit(tag, step);
    if (result.error) {
      result.verdict = Verdict::fail;
    } else if (!step.completed() && !tag.outcome) {
      // What ended the step may be no fault of this tag's, but the tag has not passed either.
      result.verdict = step.verdict;
      result.error = step.error;
    } else if (result.skip_reason.empty()) {
      result.verdict = Verdict::pass;
    }
    // The step's own message does not say whose samples missed a limit, unless that is on a statistic.
    if (step.error && result.error && result.error->code == errors::limit_missed.name &&
        step.error->message.find(result.error->message + "; from ") == std::string::npos &&
        ++named <= tags_named_max) {
      step.error->message += fmt::format("\nTag {} of {}: {}", tag_text(result.origin), result.origin.device,
                                         result.error->message);
    }
    step.tag_verdicts.push_back(result);
  }
  add_tag_verdicts(step, scenario);
  tags_.clear();
}

}  // namespace cellbench::reports
