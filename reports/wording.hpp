// Results in words, the same in every report. The text is not yet escaped for any format.
#pragma once

#include <optional>
#include <string>

#include "reports/results.hpp"

namespace cellbench::reports {

inline constexpr std::string_view untrusted_notice =
    "UNTRUSTED: the device failed authentication, and the run went on.";
inline constexpr std::string_view unverified_notice =
    "Unverified samples were taken without a status check, so they may be stale.";

inline constexpr std::string_view wall_clock_notice =
    "What is marked (wall clock) was timed on this host, not by the bench, and varies from run to run.";

/// What follows a name or a figure: " (wall clock)", or nothing.
inline std::string_view wall_clock_mark(bool wall_clock) { return wall_clock ? " (wall clock)" : ""; }

/// "-1 to 1 K", "at least 3 V" or "at most 30 ms".
std::string bounds_text(std::optional<double> min, std::optional<double> max, std::string_view unit);
/// Needs an observed value. One that rounds to the bound that it misses is shown in full.
std::string observed_text(const LimitResult& result);
/// "temperature", or "sample_time.p99".
std::string limited_name(const Limit& limit);
/// "operator = A, dut = 7".
std::string describe(const KeyValues& pairs);
/// "tag module-3 (E00401582AFC0300) of reader", or "dmm".
std::string describe(const Origin& origin);
/// A tag's name, or else its UID.
const std::string& tag_label(const Origin& origin);
std::string describe(const MetricRange& range);
std::string describe(const MetricResult& metric);
std::string describe(const Fact& fact);
std::string describe(const Failure& failure);
/// "27.20 ms", "45.00 s", "49 min 59 s", "3 h 20 min" or "3 d 11 h".
std::string describe(Duration time);
std::string describe_ms(double ms);
/// "ok", "unverified", "untrusted" or "unverified+untrusted".
std::string_view describe(Quality quality);

}  // namespace cellbench::reports
