#include "reports/wording.hpp"

#include "hil_adapters/base/ranges.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {

std::string describe(const MetricResult& metric) {
  const Summary& summary = metric.summary;
  std::string text = metric.name + ": ";
  if (summary.n == 0) {
    text += "no samples";
  } else if (summary.min == summary.max) {
    text += with_unit(rounded(summary.min), metric.unit);
  } else {
    text += fmt::format("median {}, min {}, p99 {}, max {}", with_unit(rounded(summary.median), metric.unit),
                        rounded(summary.min), rounded(summary.p99), rounded(summary.max));
  }
  if (summary.n > 1) text += fmt::format(", n {}", summary.n);
  if (metric.unverified > 0) text += fmt::format(", {} unverified", metric.unverified);
  if (metric.untrusted > 0) text += fmt::format(", {} untrusted", metric.untrusted);
  if (metric.invalid > 0) text += fmt::format(", {} no number", metric.invalid);
  return text.append(wall_clock_mark(metric.traits.wall_clock));
}

std::string describe(const Fact& fact) {
  const std::string name = fact.name + ": ";
  if (const auto* text = std::get_if<std::string>(&fact.value)) return name + *text;
  if (const auto* number = std::get_if<double>(&fact.value)) return name + rounded(*number);
  const std::string items = list_text(std::get<std::vector<std::string>>(fact.value), std::identity());
  return name + (items.empty() ? "none" : items);
}

std::string describe(const Failure& failure) {
  return failure.code.empty() ? failure.message : failure.code + ": " + failure.message;
}

std::string describe(Duration time) { return describe_ms(to_ms(time)); }

std::string describe_ms(double ms) {
  return ms < to_ms(10s) ? fmt::format("{:.2f} ms", ms) : fmt::format("{:.2f} s", ms / to_ms(1s));
}

std::string_view describe(Quality quality) {
  if (quality.unverified) return quality.untrusted ? "unverified+untrusted" : "unverified";
  return quality.untrusted ? "untrusted" : "ok";
}

}  // namespace cellbench::reports
