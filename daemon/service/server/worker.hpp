// The process that does one task for the daemon.
//
// It inherits a socket and its bench's lock. The task comes as one line of JSON:
//   {"bench": {"path", "text"}, "order", "folder", "mark", "job", "grace_ms", "memory_bytes", "disk_bytes"}
// "order" is the job's spec. Without a folder nothing is written, which is a health check. Without a spec,
// the reports are rebuilt from the journal of a run that was killed. Server-sent events go back: `teardown`,
// those of LiveFeed, and at the end `result`.
#pragma once

#include <csignal>
#include <optional>

#include "daemon/engine/catalogue.hpp"
#include "reports/results.hpp"

namespace cellbench::server {

inline constexpr int worker_socket = 3;
inline constexpr int worker_lock = 4;
/// One of these comes before a stop for a limit. The worker keeps them blocked, and sees which is pending.
inline constexpr int memory_limit_signal = SIGUSR1;
inline constexpr int disk_limit_signal = SIGUSR2;

/// The first of the failures with the gravest blame.
std::optional<reports::Failure> main_failure(const reports::RunResult& run);

/// Returns the exit status, which says nothing of the verdict.
int work(const engine::Catalogue& catalogue);

}  // namespace cellbench::server
