// What one job may take of its host.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <optional>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode memory_limit{"memory_limit", Blame::bench};
inline constexpr ErrorCode disk_limit{"disk_limit", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::server {

inline constexpr Duration usage_interval = 20ms;

struct JobUsage {
  std::int64_t memory_bytes = 0;
  std::int64_t disk_bytes = 0;
};

/// Memory is what the process has resident and shares with no file. Its address space would say nothing,
/// since a sanitizer reserves terabytes. What cannot be measured just now counts as 0.
JobUsage usage_of(pid_t process, const std::filesystem::path& folder);

struct JobLimits {
  struct Excess {
    Error error;
    bool must_kill = false;  ///< The job has also used up the margin for its teardown and reports.
  };

  std::int64_t memory_bytes = 2'000'000'000;  ///< For both, zero is no limit.
  std::int64_t disk_bytes = 10'000'000'000;

  std::optional<Excess> excess_of(const JobUsage& usage) const;
  /// `limit` is `memory_limit` or `disk_limit`.
  Error error_of(ErrorCode limit) const;
};

}  // namespace cellbench::server
