#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/service/server/encoding.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode job_cancelled{"job_cancelled", Blame::bench};
inline constexpr ErrorCode job_abandoned{"job_abandoned", Blame::bench};
inline constexpr ErrorCode queue_timeout{"queue_timeout", Blame::bench};
inline constexpr ErrorCode run_timeout{"run_timeout", Blame::bench};
inline constexpr ErrorCode worker_died{"worker_died", Blame::bench};
inline constexpr ErrorCode server_stopped{"server_stopped", Blame::bench};
inline constexpr ErrorCode no_bench_fits{"no_bench_fits", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::server {

using JobId = std::int64_t;

/// All but the first two are final.
enum class JobState : std::uint8_t { queued, running, finished, cancelled, timed_out, interrupted };

const std::vector<std::string>& job_state_names();
const std::string& to_string(JobState state);
/// Fails with `bad_request`.
JobState parse_job_state(std::string_view name);

/// How a job ended.
struct Outcome {
  JobState state = JobState::queued;
  std::string verdict;
  std::int64_t exit_status = 0;  ///< What `cellbench submit` exits with.
  std::string error_code;
  std::string error_message;
  std::string source;

  /// For a job that did not run to its end.
  static Outcome cut_short(JobState state, ErrorCode code, std::string message);
  /// For one that could not run at all.
  static Outcome failed(const Error& error);
  /// Reads what another process says of a job's end. Without an exit status, that is an error of the bench.
  static Outcome reported(const Json& result);
};

struct Job {
  JobId id = 0;
  std::string name;
  std::string user;
  std::int64_t priority = 0;
  std::vector<std::string> candidates;  ///< The benches that it may run on.
  std::int64_t reservation = 0;
  std::int64_t queue_timeout_ms = 0;  ///< For these three, zero is no limit.
  std::int64_t run_timeout_ms = 0;
  std::int64_t lease_ms = 0;
  std::string key;     ///< Its idempotency key, if any,
  std::string digest;  ///< and a digest of the request that came with it.

  std::string bench;
  std::int64_t submitted_ms = 0;
  std::int64_t started_ms = 0;
  std::int64_t ended_ms = 0;
  Outcome outcome;

  JobState state() const { return outcome.state; }
  bool ended() const { return state() > JobState::running; }
  /// The API's `Job`.
  Json json() const;
};

}  // namespace cellbench::server
