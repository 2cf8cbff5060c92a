#include "daemon/service/server/worker_process.hpp"

#include <sys/socket.h>

#include <array>
#include <cstring>

#include "daemon/host/child_process.hpp"
#include "daemon/service/server/job.hpp"
#include "daemon/service/server/worker.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::server {
namespace {

constexpr Duration reap_delay_min = 200us;
constexpr Duration reap_delay_max = 1s;

Error worker_start_error(int number) {
  return {errors::worker_died, fmt::format("cannot start a worker process: {}. Check the server's limits.",
                                           std::strerror(number))};
}

ChildProcess::Options worker_options(const Worker::Assignment& assignment, const Descriptor& socket) {
  static_assert(worker_socket == 3 && worker_lock == 4);
  // Through /proc the worker is this very program, even after an upgrade has replaced its file.
  ChildProcess::Options options{.command = {"cellbench", "serve", "--worker=" + assignment.title},
                                .error = worker_start_error,
                                .mode = ChildProcess::Mode::background,
                                .program = "/proc/self/exe",
                                .descriptors = {socket.get(), assignment.lock}};
  if (logging::enabled(logging::Level::info)) options.command.emplace_back("--verbose");
  // A stop waits until the worker can handle it.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, memory_limit_signal, disk_limit_signal})
    sigaddset(&options.blocked_signals, signal);
  return options;
}

class WorkerProcess final : public Worker, public std::enable_shared_from_this<WorkerProcess> {
 public:
  WorkerProcess(http::Loop& loop, Assignment assignment, const Descriptor& ours, const Descriptor& theirs)
      : loop_(loop),
        assignment_(std::move(assignment)),
        socket_(http::adopt(loop, ours)),
        process_(worker_options(assignment_, theirs)) {
    // A worker that does not take its task shows by its end.
    socket_->write(std::move(assignment_.task) + '\n', [](bool) {});
  }

  void stop() override { process_.signal(SIGTERM); }
  void tell_limit(ErrorCode limit) override {
    process_.signal(limit == errors::memory_limit ? memory_limit_signal : disk_limit_signal);
  }
  void kill() override { process_.signal_group(SIGKILL); }
  pid_t pid() const override { return process_.pid(); }
  JobUsage usage(const std::filesystem::path& folder) const override { return usage_of(pid(), folder); }

  void read() {
    socket_->read([self = shared_from_this()](std::string_view data) {
      if (data.empty()) {
        if (self->result_.is_null()) self->kill();
        return self->reap(reap_delay_min);
      }
      try {
        self->reader_(data);
      } catch (const std::exception& error) {
        logging::warning("an event of process {} was lost: {}", self->pid(), error.what());
      }
      self->read();
    });
  }

 private:
  /// Never blocks, since a process can hang in the kernel on its way out.
  void reap(Duration delay) {
    if (const std::optional<ExitStatus> status = process_.wait(0s)) {
      return assignment_.ended(result_, status->signal != 0
                                            ? fmt::format("was killed by signal {}", status->signal)
                                            : fmt::format("exited with status {}", status->code));
    }
    loop_.after(delay,
                [self = shared_from_this(), delay] { self->reap(std::min(2 * delay, reap_delay_max)); });
  }

  http::Loop& loop_;
  Assignment assignment_;
  std::shared_ptr<http::Socket> socket_;
  ChildProcess process_;
  Json result_;
  http::EventReader reader_{[this](std::string_view name, const Json& data) {
    if (name != "result") return assignment_.event(name, data);
    result_ = data;
  }};
};

}  // namespace

std::shared_ptr<Worker> start_worker_process(http::Loop& loop, Worker::Assignment assignment) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) throw worker_start_error(errno);
  auto worker =
      std::make_shared<WorkerProcess>(loop, std::move(assignment), Descriptor(ends[0]), Descriptor(ends[1]));
  worker->read();
  return worker;
}

}  // namespace cellbench::server
