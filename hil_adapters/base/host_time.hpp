// The host's own clocks, and the one format of dates. A bench's time comes from its `Clock`.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace cellbench {

/// Deadlines use this clock, since they must not move when the host's date is set.
using Instant = std::chrono::steady_clock::time_point;
inline Instant steady_now() { return std::chrono::steady_clock::now(); }

/// Returns the milliseconds since 1970, for what is stored or shown.
std::int64_t wall_ms();

enum class Fraction { none, milliseconds };

/// Spells a time in UTC, as 2025-01-31T12:00:00Z or 2025-01-31T12:00:00.000Z.
std::string date_text(std::int64_t time_ms, Fraction fraction = Fraction::none);

}  // namespace cellbench
