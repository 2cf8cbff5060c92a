#include "reports/results.hpp"

#include <algorithm>
#include <array>

#include "hil_adapters/base/ranges.hpp"

namespace cellbench::reports {

std::string_view to_string(Verdict verdict) {
  constexpr std::array<std::string_view, 5> names{"skipped", "pass", "fail", "error", "aborted"};
  return names.at(static_cast<std::size_t>(verdict));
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
