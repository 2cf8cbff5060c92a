#include "reports/results.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::reports {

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
  }
  budget += budget_of(step);
  wall_clock = wall_clock || step.outcome.wall_clock;
  untrusted = untrusted || step.untrusted;
  marginal = marginal || step.marginal;
  std::uint64_t most = 1;
  for (const MetricResult& metric : step.metrics) {
    if (metric.summary.n == 0) continue;
    if (metric.name == "sample_time" || metric.name == "transfer_time" || metric.name == "repeat_time")
      most = std::max(most, metric.summary.n);
    const double median = metric.summary.median;
    MedianRange& range =
        medians.try_emplace(metric.name, MedianRange{median, median, metric.unit, metric.traits.wall_clock})
            .first->second;
    range.low = std::min(range.low, median);
    range.high = std::max(range.high, median);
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
