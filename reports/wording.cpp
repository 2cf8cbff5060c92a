#include "reports/wording.hpp"

#include <cmath>

#include "hil_adapters/base/ranges.hpp"
#include "reports/tag_judge.hpp"
#include "reports/text.hpp"

namespace cellbench::reports {

std::string limited_name(const Limit& limit) {
  return limit.statistic.empty() ? limit.metric : limit.metric + '.' + limit.statistic;
}

std::string describe(const KeyValues& pairs) {
  return list_text(pairs, [](const auto& pair) { return pair.first + " = " + pair.second; });
}

std::string describe(const Origin& origin) {
  if (origin.tag.empty()) return origin.device;
  return fmt::format("tag {}{}{}", tag_text(origin), origin.device.empty() ? "" : " of ", origin.device);
}

const std::string& tag_label(const Origin& origin) {
  return origin.tag_name.empty() ? origin.tag : origin.tag_name;
}

std::string describe(const MetricRange& range) {
  const std::string low = rounded(range.low);
  const std::string high = rounded(range.high);
  std::string text = fmt::format("{}: medians {}", range.name,
                                 with_unit(low == high ? low : low + " to " + high, range.unit));
  if (range.all.min < range.low || range.all.max > range.high)
    text += fmt::format(", min {}, max {}", rounded(range.all.min), rounded(range.all.max));
  return text.append(wall_clock_mark(range.wall_clock));
}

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
  if (ms < to_ms(10s)) return fmt::format("{:.2f} ms", ms);
  if (ms < to_ms(120s)) return fmt::format("{:.2f} s", ms / to_ms(1s));
  const double seconds = std::round(ms / to_ms(1s));
  const double minutes = std::round(seconds / 60);
  const auto in_two_units = [](double count, double size, const char* large, const char* small) {
    return fmt::format("{:.0f} {} {:.0f} {}", std::floor(count / size), large, std::fmod(count, size), small);
  };
  if (seconds < 3600) return in_two_units(seconds, 60, "min", "s");
  if (minutes < 24 * 60) return in_two_units(minutes, 60, "h", "min");
  return in_two_units(std::round(seconds / 3600), 24, "d", "h");
}

std::string_view describe(Quality quality) {
  if (quality.unverified) return quality.untrusted ? "unverified+untrusted" : "unverified";
  return quality.untrusted ? "untrusted" : "ok";
}

}  // namespace cellbench::reports
