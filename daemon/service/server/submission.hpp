// Limits that the server and its clients share.
#pragma once

#include <cstddef>
#include <cstdint>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode key_reused{"key_reused", Blame::input};
inline constexpr ErrorCode check_timeout{"check_timeout", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::server {

inline constexpr std::size_t submission_bytes_max = std::size_t{16} << 20;
inline constexpr std::int64_t priority_max = 1000;
inline constexpr Duration time_limit_max = 3650 * 24h;
inline constexpr Duration reservation_time_max = 30 * 24h;
inline constexpr std::int64_t listed_jobs_max = 1000;

}  // namespace cellbench::server
