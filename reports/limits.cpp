#include "reports/statistics.hpp"

#include <limits>

#include "reports/text.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {
namespace {

/// How far `value` is inside the bounds: negative outside them.
double headroom(double value, std::optional<double> min, std::optional<double> max) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  return std::min(min ? value - *min : endless, max ? *max - value : endless);
}

std::string finding(const LimitResult& result, Distribution& values) {
  const Limit& limit = result.limit;
  if (!limit.statistic.empty() || values.size() == 1) return "is " + observed_text(result);
  if (result.passed) return "reaches " + observed_text(result);
  const std::uint64_t outside =
      (limit.min ? values.count_below(*limit.min) : 0) + (limit.max ? values.count_above(*limit.max) : 0);
  return fmt::format("is out of bounds in {} of {} samples, at worst {}", outside, values.size(),
                     observed_text(result));
}

}  // namespace

std::string bounds_text(std::optional<double> min, std::optional<double> max, std::string_view unit) {
  if (min && max) return with_unit(rounded(*min) + " to " + rounded(*max), unit);
  if (min) return with_unit("at least " + rounded(*min), unit);
  return max ? with_unit("at most " + rounded(*max), unit) : "any value";
}

std::string observed_text(const LimitResult& result) {
  std::string text = rounded(*result.observed);
  const auto hides = [&](std::optional<double> bound) { return bound && rounded(*bound) == text; };
  if (!result.passed && (hides(result.limit.min) || hides(result.limit.max))) {
    text.clear();
    append_number(text, *result.observed);
  }
  return with_unit(text, result.unit);
}

std::optional<double> LimitResult::margin() const {
  if (!observed || (!limit.min && !limit.max)) return std::nullopt;
  return headroom(*observed, limit.min, limit.max);
}

LimitResult check_limit(const Limit& limit, const MetricResult& metric, Distribution& values) {
  LimitResult result{.limit = limit, .unit = limit.statistic == "n" ? "" : metric.unit};
  const bool each = limit.statistic.empty();
  std::string found;
  if (metric.invalid > 0) {
    found = fmt::format("has {} of {} samples that are no number", metric.invalid,
                        metric.invalid + values.size());
  } else if (values.size() == 0) {
    found = "has no samples";
  } else if (limit.statistic == "stddev" && values.size() < 2) {
    found = "has too few samples for the statistic: 1, where it needs 2";
  } else {
    const double low = values.statistic(each ? "min" : limit.statistic).value();
    const double high = each ? values.statistic("max").value() : low;
    result.observed = headroom(low, limit.min, limit.max) < headroom(high, limit.min, limit.max) ? low : high;
    const auto within = [&](std::optional<double> min, std::optional<double> max) {
      return (!min || low >= *min) && (!max || high <= *max);
    };
    result.passed = within(limit.min, limit.max);
    result.marginal = result.passed && !within(limit.marginal_min, limit.marginal_max);
    found = finding(result, values);
  }
  result.message = fmt::format("{}{}{} {}; expected {}", limit.metric, each ? "" : ".", limit.statistic,
                               found, bounds_text(limit.min, limit.max, result.unit));
  if (result.marginal) {
    result.message += "; marginal unless " + bounds_text(limit.marginal_min, limit.marginal_max, result.unit);
  }
  return result;
}

}  // namespace cellbench::reports
