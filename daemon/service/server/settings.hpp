// How the daemon is set up and started.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "daemon/host/http/network.hpp"
#include "daemon/service/server/job_limits.hpp"

namespace cellbench::engine {
struct Catalogue;
}

namespace cellbench::server {

/// What `cellbench serve` was told.
struct Settings {
  const engine::Catalogue* catalogue = nullptr;  ///< What jobs and bench files may use.
  std::filesystem::path state;
  std::vector<http::Address> addresses;
  http::TlsIdentity tls;
  std::vector<std::filesystem::path> bench_files;
  std::size_t virtual_benches = 0;
  std::filesystem::path scenarios;  ///< The folder that clients may start scenarios from, if any.
  std::filesystem::path
      health_check;  ///< A scenario. If empty, the bench is opened and its field turned off.
  Duration health_interval = 60s;
  Duration queue_timeout = 24h;  ///< These two are for jobs that state none. Zero is no limit.
  Duration run_timeout = 24h;
  Duration stop_grace = 30s;  ///< From asking a job to stop until killing it, beside its `finally_timeout`.
  Duration check_timeout = 20s;  ///< A submission's files are checked within this time, or refused.
  JobLimits job_limits;
  std::uintmax_t room_bytes_min =
      2 << 20;           ///< With less room no job starts. This is more than the ballast frees.
  Duration keep_time{};  ///< These two say which ended jobs are kept. Zero is all.
  std::int64_t keep_jobs = 0;
  std::size_t queued_max = 10'000;
  std::int64_t requests_per_s = 200;     ///< For each token.
  std::filesystem::path end_system_key;  ///< If empty, there is no end system.
  bool gateway = false;
  std::filesystem::path uplink;  ///< A bench file whose `gateway` section those two use, if any.

  std::filesystem::path database() const { return state / "cellbench.db"; }
  std::filesystem::path folder_of(std::int64_t job) const { return state / "jobs" / std::to_string(job); }
};

/// Makes the folder if need be, for its owner and group.
void make_state_folder(const std::filesystem::path& state);

/// Serves until SIGINT or SIGTERM. Prints each address on standard output once it listens there.
void serve(const Settings& settings);

}  // namespace cellbench::server
