#include "reports/results.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "hil_adapters/base/ranges.hpp"
#include "reports/published.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

/// A group holds no more metrics or arguments than this, and no more of an argument's text.
constexpr std::size_t group_items_max = 200;
constexpr std::size_t group_argument_bytes_max = 300;

void add_metric(std::vector<MetricRange>& ranges, const MetricResult& metric) {
  const Summary& summary = metric.summary;
  MetricRange* range = find_item(ranges, metric.name, &MetricRange::name);
  if (range == nullptr) {
    if (ranges.size() == group_items_max) return;
    range = &ranges.emplace_back(
        MetricRange{metric.name, metric.unit, metric.traits.wall_clock, summary.median, summary.median});
  }
  range->low = std::min(range->low, summary.median);
  range->high = std::max(range->high, summary.median);
  range->all.merge(summary.n, summary.min, summary.mean, summary.max);
  for (const OriginSummary& tag : metric.by_tag) {
    OriginSummary* known = find_where(
        range->by_tag, [&](const OriginSummary& each) { return is_same_tag(each.origin, tag.origin); });
    if (known == nullptr) known = &range->by_tag.emplace_back(OriginSummary{tag.origin});
    known->merge(tag.n, tag.min, tag.mean, tag.max);
  }
}

void add_argument(std::vector<ArgumentRange>& ranges, const std::string& name, const std::string& value) {
  std::string text = shortened(value, group_argument_bytes_max);
  if (ArgumentRange* range = find_item(ranges, name, &ArgumentRange::name)) {
    if (text != range->first) range->other = std::move(text);
  } else if (ranges.size() < group_items_max) {
    ranges.push_back({name, std::move(text)});
  }
}

}  // namespace

void OriginSummary::merge(std::uint64_t count, double least, double average, double greatest) {
  min = n == 0 ? least : std::min(min, least);
  max = n == 0 ? greatest : std::max(max, greatest);
  n += count;
  const double share = static_cast<double>(count) / static_cast<double>(n);
  mean = std::clamp(mean * (1 - share) + average * share, min, max);
}

std::string_view to_string(Verdict verdict) {
  constexpr std::array<std::string_view, 5> names{"skipped", "pass", "fail", "error", "aborted"};
  return names.at(static_cast<std::size_t>(verdict));
}

Verdict verdict_of(const Failure& failure) {
  return failure.blame == Blame::device ? Verdict::fail : Verdict::error;
}

std::uint64_t Tally::total() const { return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}); }

Verdict Tally::worst() const {
  std::size_t index = counts.size() - 1;
  while (index > 0 && counts.at(index) == 0) --index;
  return static_cast<Verdict>(index);
}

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

void StepGroup::add(const StepResult& step) {
  if (++count == 1) {
    verdict = step.verdict;
    source = step.source;
    skip_reason = step.outcome.skip_reason;
    references = references_of(step);
  } else if (!references.empty()) {
    const std::vector<Reference> own = references_of(step);
    std::erase_if(references, [&](const Reference& each) { return find_item(own, each) == nullptr; });
  }
  for (const auto& [name, value] : step.info.arguments) add_argument(arguments, name, value);
  expected_failures += step.expected ? 1 : 0;
  budget += budget_of(step);
  wall_clock = wall_clock || step.outcome.wall_clock;
  untrusted = untrusted || step.untrusted;
  marginal = marginal || step.marginal;
  std::uint64_t most = 1;
  for (const MetricResult& metric : step.metrics) {
    if (metric.summary.n == 0) continue;
    if (metric.name == "sample_time" || metric.name == "transfer_time" || metric.name == "repeat_time")
      most = std::max(most, metric.summary.n);
    add_metric(metrics, metric);
  }
  passes += most;
}

double nanoseconds_in(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, double>, 6> units{
      {{"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}, {"min", 60e9}, {"h", 3600e9}}};
  for (const auto& [name, size] : units) {
    if (name == unit) return size;
  }
  return 0;
}

Better direction(const MetricResult& metric) {
  if (metric.traits.better != Better::by_unit) return metric.traits.better;
  constexpr std::array<std::string_view, 3> energies{"uJ", "mJ", "J"};
  constexpr std::array<std::string_view, 6> rates{"Hz", "/s", "1/s", "samples/s", "B/s", "bit/s"};
  constexpr std::array<std::string_view, 4> mishaps{"missed", "retries", "errors", "round_trips"};
  const auto in_name = [&](std::string_view word) { return metric.name.find(word) != std::string::npos; };
  if (nanoseconds_in(metric.unit) > 0 || find_item(energies, metric.unit)) return Better::lower;
  if (find_item(rates, metric.unit)) return Better::higher;
  return metric.unit.empty() && std::ranges::any_of(mishaps, in_name) ? Better::lower : Better::neither;
}

const MetricResult* StepResult::metric(std::string_view name) const {
  return find_item(metrics, name, &MetricResult::name);
}

}  // namespace cellbench::reports
