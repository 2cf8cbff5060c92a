#include "daemon/service/server/worker_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "daemon/service/server/job.hpp"
#include "daemon/service/server/worker.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::server {
namespace {

constexpr Duration reap_delay_min = 200us;
constexpr Duration reap_delay_max = 1s;

[[noreturn]] void fail_to_start(int problem) {
  fail(errors::worker_died, "cannot start a worker process: {}. Check the server's limits.",
       std::strerror(problem));
}

/// Through /proc, so that the worker is this very program even after an upgrade has replaced its file.
pid_t spawn_worker(const std::string& title, const Descriptor& socket, const Descriptor& lock) {
  std::vector<std::string> words{"cellbench", "serve", "--worker=" + title};
  if (logging::enabled(logging::Level::info)) words.emplace_back("--verbose");
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  const Descriptor lock_copy(fcntl(lock.get(), F_DUPFD_CLOEXEC, worker_lock + 1));
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket.get(), worker_socket);
  posix_spawn_file_actions_adddup2(&files, lock_copy.get(), worker_lock);
  posix_spawn_file_actions_addclosefrom_np(&files, worker_lock + 1);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);

  // A stop waits until the worker can handle it, and a group of its own keeps the terminal's Ctrl-C away.
  sigset_t held_back;
  sigemptyset(&held_back);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&held_back, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &held_back);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);

  pid_t pid = 0;
  const int problem = posix_spawn(&pid, "/proc/self/exe", &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (problem != 0) fail_to_start(problem);
  return pid;
}

}  // namespace

WorkerProcess::WorkerProcess(http::Loop& loop, const std::string& title, const Descriptor& lock, Hooks hooks)
    : loop_(loop), hooks_(std::move(hooks)), reader_([this](std::string_view name, const Json& data) {
        if (name != "result") return hooks_.event(name, data);
        result_ = data;
      }) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) fail_to_start(errno);
  const Descriptor ours(ends[0]);
  const Descriptor theirs(ends[1]);
  socket_ = http::adopt(loop, ours);
  pid_ = spawn_worker(title, theirs, lock);
}

void WorkerProcess::begin(const std::string& task) {
  socket_->write(task + '\n', [](bool) {});  // A worker that does not take it shows by its end.
  read();
}

void WorkerProcess::stop() const { ::kill(pid_, SIGTERM); }

void WorkerProcess::kill() const { ::kill(-pid_, SIGKILL); }

void WorkerProcess::read() {
  socket_->read([self = shared_from_this()](std::string_view data) {
    if (data.empty()) {
      if (self->result_.is_null()) self->kill();
      return self->reap(reap_delay_min);
    }
    try {
      self->reader_(data);
    } catch (const std::exception& error) {
      logging::warning("an event of process {} was lost: {}", self->pid_, error.what());
    }
    self->read();
  });
}

/// Never blocks, since a process can hang in the kernel on its way out.
void WorkerProcess::reap(Duration delay) {
  int status = 0;
  if (waitpid(pid_, &status, WNOHANG) == 0) {
    return loop_.after(
        delay, [self = shared_from_this(), delay] { self->reap(std::min(2 * delay, reap_delay_max)); });
  }
  hooks_.ended(result_, WIFSIGNALED(status) ? fmt::format("was killed by signal {}", WTERMSIG(status))
                                            : fmt::format("exited with status {}", WEXITSTATUS(status)));
}

}  // namespace cellbench::server
