#include "reports/scenario_tags.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::reports {
namespace {

constexpr std::string_view no_own_limit = "not judged: other tags had a limit of their own, and it had none";
constexpr std::string_view shared_limit_missed = "not judged: a value of no single tag missed its limit";

bool is_not_judged(const TagResult& tag) {
  return tag.skip_reason == no_own_limit || tag.skip_reason == shared_limit_missed;
}

TagResult* find_tag_result(std::vector<TagResult>& tags, const Origin& origin) {
  return find_where(tags, [&](const TagResult& each) { return is_same_tag(each.origin, origin); });
}

bool has_own_limit(const StepResult& step, const Origin& tag) {
  return std::ranges::any_of(step.limits, [&](const LimitResult& result) {
    const MetricResult* metric = step.metric(result.limit.metric);
    if (metric == nullptr) return false;
    if (metric->by_tag.empty()) return is_same_tag(result.origin, tag);
    const auto is_its = [&](const OriginSummary& each) { return is_same_tag(each.origin, tag); };
    return result.limit.statistic.empty() && std::ranges::any_of(metric->by_tag, is_its);
  });
}

/// A computed value that carries no tag may come from any of them.
bool misses_shared_limit(const StepResult& step) {
  return !step.expected && std::ranges::any_of(step.limits, [&](const LimitResult& result) {
    const MetricResult* metric = step.metric(result.limit.metric);
    if (result.passed || metric == nullptr) return false;
    if (!metric->by_tag.empty()) return !result.limit.statistic.empty();
    return step.info.name == "compute" && result.origin.tag.empty();
  });
}

void withhold_pass(TagResult& tag, std::string_view reason) {
  if (tag.verdict != Verdict::pass) return;
  tag.verdict = Verdict::skipped;
  tag.skip_reason = reason;
}

/// A tag that was not judged ranks between one that passed and one that failed.
std::pair<Verdict, bool> tag_rank(const TagResult& tag) {
  return {is_not_judged(tag) ? Verdict::pass : tag.verdict, is_not_judged(tag)};
}

}  // namespace

void add_tag_verdicts(const StepResult& step, ScenarioResult& scenario) {
  // A failure that the step expected is not held against a tag.
  if (step.expected) return;
  std::vector<TagResult>& tags = scenario.tag_verdicts;
  for (const TagResult& result : step.tag_verdicts) {
    TagResult* known = find_tag_result(tags, result.origin);
    if (known == nullptr) {
      tags.push_back({.origin = result.origin, .skip_reason = result.skip_reason});
      known = &tags.back();
    }
    if (result.verdict > known->verdict) {
      if (known->verdict == Verdict::skipped) known->skip_reason = no_own_limit;
      known->verdict = result.verdict;
      known->error = result.error;
    }
    if (known->skip_reason == no_own_limit && has_own_limit(step, result.origin)) known->skip_reason.clear();
  }
  if (tags.size() < 2 || !misses_shared_limit(step)) return;
  for (TagResult& tag : tags) {
    if (tag.verdict != Verdict::skipped) tag.skip_reason = shared_limit_missed;
  }
}

void settle_tag_verdicts(ScenarioResult& scenario) {
  bool shared_missed = false;
  bool some_judged = false;
  for (const TagResult& tag : scenario.tag_verdicts) {
    shared_missed = shared_missed || tag.skip_reason == shared_limit_missed;
    some_judged = some_judged || (tag.verdict != Verdict::skipped && tag.skip_reason.empty());
  }
  for (TagResult& tag : scenario.tag_verdicts) {
    if (tag.verdict == Verdict::skipped) continue;
    const bool had_limit = tag.skip_reason.empty();
    tag.skip_reason.clear();
    if (shared_missed) withhold_pass(tag, shared_limit_missed);
    if (some_judged && !had_limit) withhold_pass(tag, no_own_limit);
  }
}

std::vector<TagResult> tag_verdicts_over(const std::vector<const ScenarioResult*>& points) {
  std::vector<TagResult> tags;
  bool shared_missed = false;
  for (const ScenarioResult* point : points) {
    // A sweep's teardown may compute with the tags of all its points.
    shared_missed = shared_missed || std::ranges::any_of(point->steps, misses_shared_limit);
    for (const TagResult& tag : point->tag_verdicts) {
      TagResult* known = find_tag_result(tags, tag.origin);
      if (known == nullptr) {
        tags.push_back(tag);
      } else if (tag_rank(tag) > tag_rank(*known)) {
        *known = tag;
      }
    }
  }
  if (!shared_missed) return tags;
  for (TagResult& tag : tags) withhold_pass(tag, shared_limit_missed);
  return tags;
}

std::string_view tag_verdict_text(const TagResult& tag) {
  return is_not_judged(tag) ? std::string_view("not judged") : to_string(tag.verdict);
}

}  // namespace cellbench::reports
