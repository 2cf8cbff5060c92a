// The daemon's side of a worker.
#pragma once

#include <sys/types.h>

#include <functional>
#include <memory>
#include <string>

#include "daemon/host/http/client.hpp"
#include "daemon/host/http/network.hpp"
#include "daemon/service/server/encoding.hpp"
#include "daemon/service/server/job_limits.hpp"

namespace cellbench::server {

class Worker {
 public:
  struct Assignment {
    std::string title;  ///< `ps` shows it.
    std::string task;
    int lock = -1;  ///< The worker shares this descriptor, which so outlives the daemon.
    http::EventReader::Handler event;
    /// After the process has gone. The result is null if it sent none; `fate` is as "was killed by signal 9".
    std::function<void(const Json& result, const std::string& fate)> ended;
  };
  using Starter = std::function<std::shared_ptr<Worker>(http::Loop&, Assignment)>;

  virtual ~Worker() = default;
  /// Asks the run to stop, as Ctrl-C would.
  virtual void stop() = 0;
  /// Tells the run, before `stop`, which limit it has reached.
  virtual void tell_limit(ErrorCode limit) = 0;
  /// Ends it at once, with whatever it has started.
  virtual void kill() = 0;
  virtual pid_t pid() const = 0;
  virtual JobUsage usage(const std::filesystem::path& folder) const = 0;
};

/// Fails with `worker_died`.
std::shared_ptr<Worker> start_worker_process(http::Loop& loop, Worker::Assignment assignment);

}  // namespace cellbench::server
