// Runs in processes of their own, so that a crash or a hang is a result like any other.
#pragma once

#include <cstdint>
#include <functional>

#include "daemon/faults/campaign/outcome.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode no_worker{"no_worker", Blame::bench};
}

namespace cellbench::campaign {

struct WorkerSettings {
  unsigned jobs = 1;
  /// A run that computes for longer has hung, as has one that takes 20 times as long by the wall clock.
  Duration cpu_limit = 60s;
  /// Whether what the runs write to standard error is dropped.
  bool quiet = true;
};

/// Calls `work` for 0 to `count` - 1 in forked processes, and `collect` here for each outcome, in any order,
/// until it returns false or `stop` is set. No process outlives the call. The caller must have no other
/// threads.
void run_in_workers(std::uint64_t count, const WorkerSettings& settings, const StopFlag& stop,
                    const std::function<Outcome(std::uint64_t)>& work,
                    const std::function<bool(std::uint64_t, const Outcome&)>& collect);

/// How many cores this process may use.
unsigned usable_cores();

}  // namespace cellbench::campaign
