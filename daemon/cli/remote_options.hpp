// What the commands that talk to a server share.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "daemon/cli/command.hpp"
#include "daemon/service/server/job_limits.hpp"
#include "daemon/service/server/remote.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::cli {

/// `options`, and after them --server, --token-file and --ca.
std::vector<Option> with_server_options(std::vector<Option> options);
server::Remote chosen_server(const Arguments& arguments);

/// An option such as `--for 2h`. Fails with `bad_usage` unless it is absent or a time from `min` to `max`.
std::optional<Duration> chosen_time(const Arguments& arguments, const std::string& name, Duration min,
                                    Duration max);

/// `options`, and after them --job-memory and --job-disk.
std::vector<Option> with_limit_options(std::vector<Option> options);
server::JobLimits chosen_limits(const Arguments& arguments);

/// This says on standard error why the server can start no job, if that is so.
void tell_if_held_up(server::Remote& remote);

/// Shows a job's progress until it ends, and returns it. With `own`, the job ends if this process does, and a
/// signal cancels it. Otherwise, and at a second signal, a signal throws Stopped.
server::Json follow_job(server::Remote& remote, const server::Json& meant, StopFlag& stop, bool own);

/// Fetches an ended job's files and prints what `cellbench run` would. Returns the exit status.
int conclude_job(server::Remote& remote, const server::Json& job, const std::filesystem::path& folder);

/// Columns, each as wide as its widest cell. Control bytes are spelled out.
void print_columns(const std::vector<std::vector<std::string>>& rows);

}  // namespace cellbench::cli
