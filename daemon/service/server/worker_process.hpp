// The daemon's side of a worker.
#pragma once

#include <sys/types.h>

#include <functional>
#include <memory>
#include <string>

#include "daemon/host/http/client.hpp"
#include "daemon/host/http/network.hpp"
#include "daemon/service/server/encoding.hpp"

namespace cellbench::server {

class WorkerProcess : public std::enable_shared_from_this<WorkerProcess> {
 public:
  struct Hooks {
    http::EventReader::Handler event;
    /// After the process has gone. The result is null if it sent none; `fate` is as "was killed by signal 9".
    std::function<void(const Json& result, const std::string& fate)> ended;
  };

  /// Fails with `worker_died`. `title` is for `ps`. The worker shares `lock`, which so outlives the daemon.
  WorkerProcess(http::Loop& loop, const std::string& title, const Descriptor& lock, Hooks hooks);

  void begin(const std::string& task);
  /// Asks the run to stop, as Ctrl-C would.
  void stop() const;
  /// Ends it at once, with whatever it has started.
  void kill() const;
  pid_t pid() const { return pid_; }

 private:
  void read();
  void reap(Duration delay);

  http::Loop& loop_;
  Hooks hooks_;
  pid_t pid_ = 0;
  std::shared_ptr<http::Socket> socket_;
  http::EventReader reader_;
  Json result_;
};

}  // namespace cellbench::server
