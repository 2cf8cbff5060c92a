#include "reports/checks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <tuple>

#include "hil_adapters/base/ranges.hpp"
#include "reports/step_keeper.hpp"
#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// Past the first number, limits that differ only in their bounds share a check. Past the second, only a
/// case that did not pass gets a new one, and past the third none does.
constexpr std::size_t distinct_bounds_max = 500;
constexpr std::size_t passed_checks_max = 1500;
constexpr std::size_t checks_max = 2000;
constexpr std::size_t check_text_bytes_max = 400;

std::string check_text(std::string text) { return shortened(std::move(text), check_text_bytes_max); }

std::string findings_of(const StepResult& step) {
  std::string text;
  for (const Fact& fact : step.facts) {
    if (is_finding(fact)) text.append(text.empty() ? "" : "; ").append(describe(fact));
  }
  return check_text(text);
}

bool is_check_by_itself(const StepResult& step) {
  const auto states_result = [&](const Fact& fact) {
    return step.info.label.empty() ? fact.name == "verdict" || fact.name == "alarms" : is_finding(fact);
  };
  return step.error || !step.info.verifies.empty() || std::ranges::any_of(step.facts, states_result);
}

/// The limits of a step that broke off or was skipped have no value.
std::vector<LimitResult> limits_of(const StepResult& step) {
  if (!step.limits.empty() || step.expected) return step.limits;
  return mapped(step.info.limits, [&](const Limit& limit) {
    const MetricResult* metric = step.metric(limit.metric);
    const bool is_time = limit.metric == "duration" || limit.metric == "floor";
    const std::string unit = metric != nullptr ? metric->unit : is_time ? "ms" : "";
    return LimitResult{.limit = limit, .unit = limit.statistic == "n" ? "" : unit};
  });
}

/// A case that broke off is the worst. One that only lacks samples must not hide a value out of bounds.
double margin_or_least(const Check& check) {
  if (!check.limit) return -HUGE_VAL;
  return check.limit->margin().value_or(check.failure ? -HUGE_VAL : -std::numeric_limits<double>::min());
}

std::string check_verdict(const Check& check) {
  if (check.verdict() == Verdict::skipped && check.tally.of(Verdict::pass) > 0) return "incomplete";
  if (check.verdict() != Verdict::pass) return std::string(to_string(check.verdict()));
  if (check.limit ? !check.limit->passed : !check.expected_failure.empty()) return "expected failure";
  return check.marginal ? "marginal" : "pass";
}

std::string check_remark(const Check& check) {
  std::vector<std::string> parts;
  if (check.tally.total() > 1) parts.push_back(check.tally.describe("case"));
  if (!check.point.empty() && (check.limit || check.failure))
    parts.push_back((check.tally.total() > 1 ? "worst at " : "at ") + check.point);
  if (check.limit && !check.limit->passed) {
    if (!check.limit->observed && !check.limit->message.empty()) parts.push_back(check.limit->message);
    if (const std::string origin = describe(check.limit->origin); !origin.empty())
      parts.push_back("from " + origin);
  }
  if (check.failure) parts.push_back(check.limit ? describe(*check.failure) : check.failure->message);
  if (!check.findings.empty()) parts.push_back(check.findings);
  if (check.untrusted) parts.emplace_back("untrusted");
  if (check.unverified) parts.emplace_back("unverified");
  std::string text = list_text(parts, std::identity(), "; ");
  std::ranges::replace(text, '\n', ' ');
  return text;
}

CheckText describe_check(const Check& check) {
  CheckText text{.requirement = check.requirement,
                 .subject = check.step,
                 .verdict = check_verdict(check),
                 .remark = check_remark(check),
                 .check = &check};
  const bool ran = check.tally.worst() != Verdict::skipped;
  if (!check.limit) {
    const std::string& wanted = check.expected_failure;
    text.limit = wanted.empty() ? "succeeds" : wanted == any_failure ? "fails" : "fails with " + wanted;
    text.value = check.failure ? check.failure->code : ran ? "succeeded" : "not run";
    return text;
  }
  const LimitResult& result = *check.limit;
  text.subject += ": " + check_text(limited_name(result.limit));
  if (result.limit.min || result.limit.max)
    text.limit = check_text(bounds_text(result.limit.min, result.limit.max, result.unit));
  text.value = result.observed ? check_text(observed_text(result)) : ran ? "none" : "not run";
  if (const std::optional<double> margin = result.margin())
    text.margin = check_text(with_unit(rounded(*margin), result.unit == "degC" ? "K" : result.unit));
  return text;
}

}  // namespace

bool is_finding(const Fact& fact) {
  constexpr auto names =
      std::to_array<std::string_view>({"verdict", "reasons", "alarms", "findings", "faults", "checks",
                                       "rejection", "refusal", "ended", "found"});
  return find_item(names, fact.name) != nullptr;
}

void CheckKeeper::add_case(RunResult& run, const std::string& key, Check one, Verdict verdict) {
  auto known = indices_.find(key);
  if (known == indices_.end()) {
    if (run.checks.size() >= (verdict > Verdict::pass ? checks_max : passed_checks_max)) {
      run.has_all_checks = false;
      return;
    }
    known = indices_.emplace(key, run.checks.size()).first;
    run.checks.push_back(one);
  }
  Check& check = run.checks[known->second];
  const Verdict worst = check.tally.worst();
  one.tally = check.tally;
  one.marginal = check.marginal = one.marginal || check.marginal;
  one.untrusted = check.untrusted = one.untrusted || check.untrusted;
  one.unverified = check.unverified = one.unverified || check.unverified;
  if (verdict > worst || (verdict == worst && margin_or_least(one) < margin_or_least(check)))
    check = std::move(one);
  check.tally.add(verdict);
}

void CheckKeeper::add(RunResult& run, std::size_t first_point, const StepResult& step) {
  const StepInfo& info = step.info;
  // A search makes its trials fail on purpose, and its own step has the result.
  if (info.expected_failure == possible_failure && !step.error) return;
  const bool has_own_row =
      !info.expected_failure.empty() || (info.limits.empty() && is_check_by_itself(step));
  if (!has_own_row && info.limits.empty()) return;
  KeyValues point = run.scenarios.back().info.sweep;
  point.insert(point.end(), info.sweep.begin(), info.sweep.end());
  Check one{.scenario = first_point,
            .requirement = check_text(list_text(info.verifies, std::identity())),
            .step = group_title(step),
            .expected_failure = info.expected_failure,
            .untrusted = step.untrusted,
            .unverified = step.unverified,
            .point = check_text(describe(point)),
            .failure = step.error ? step.error : step.expected,
            .findings = findings_of(step)};
  if (one.failure) one.failure->message = check_text(one.failure->message);
  const std::string key =
      fmt::format("{}\n{}\n{}\n{}", first_point, one.step, one.requirement, info.expected_failure);
  if (has_own_row) {
    add_case(run, key, one, step.verdict);
    one.findings.clear();
  }
  const bool broke = step.error && step.error->code != errors::limit_missed.name;
  if (!broke || has_own_row) one.failure.reset();
  std::size_t position = 0;
  for (LimitResult& result : limits_of(step)) {
    const Limit& limit = result.limit;
    // Bounds that follow a sweep's variable are one limit. Elsewhere, other bounds make another.
    const bool by_bounds = point.empty() && run.checks.size() < distinct_bounds_max;
    const std::string own_key = fmt::format("{}\n{}\n{}\n{}", key, position++, limited_name(limit),
                                            by_bounds ? bounds_text(limit.min, limit.max, "") : "");
    const Verdict verdict = result.passed && !broke ? Verdict::pass : step.verdict;
    // The formula says what a computed value is.
    const auto* formula = find_item(info.arguments, limit.metric, &KeyValues::value_type::first);
    if (info.name == "compute" && formula != nullptr)
      one.findings = check_text(describe(KeyValues{*formula}));
    one.marginal = result.marginal;
    one.limit = std::move(result);
    add_case(run, own_key, one, verdict);
    one.findings.clear();
  }
}

std::vector<CheckText> describe_checks(const RunResult& run, std::size_t count) {
  std::vector<const Check*> checks = mapped(run.checks, [](const Check& check) { return &check; });
  if (checks.size() > count) {
    std::ranges::stable_sort(checks, {}, [](const Check* check) {
      const bool is_incomplete = check->verdict() != check->tally.worst();
      return std::tuple(check->verdict() <= Verdict::pass, !is_incomplete, check->requirement.empty());
    });
    checks.resize(count);
  }
  std::ranges::sort(checks, {},
                    [](const Check* check) { return std::pair(check->requirement.empty(), check); });
  return mapped(checks, [&](const Check* check) {
    CheckText text = describe_check(*check);
    if (!run.scenarios.front().is_like(run.scenarios.back()))
      text.subject = check_text(run.scenarios[check->scenario].info.name) + " / " + text.subject;
    return text;
  });
}

std::string further_checks(const RunResult& run, std::size_t shown) {
  if (shown == run.checks.size() && run.has_all_checks) return "";
  return fmt::format("{}{} more checks are in report.json.", run.has_all_checks ? "" : "Over ",
                     run.checks.size() - shown);
}

}  // namespace cellbench::reports
