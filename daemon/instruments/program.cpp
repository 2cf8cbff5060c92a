#include "daemon/instruments/program.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "hil_adapters/base/time.hpp"

namespace cellbench::steps {

OutsideProgram::OutsideProgram(std::vector<std::string> command, const std::filesystem::path& folder) {
  std::array<Descriptor, 2> inputs;
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
      fail(errors::action_failed, "cannot make a pipe: {}", std::strerror(errno));
    streams_[i].pipe = Descriptor(ends[0]);
    inputs[i] = Descriptor(ends[1]);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
  }
  std::vector<char*> words(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, inputs[0].get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, inputs[1].get(), STDERR_FILENO);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&pid_, command.at(0).c_str(), &files, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) {
    fail(errors::action_failed,
         "cannot run '{}': {}. The bench file's command is a list of words, the program first: "
         "on PATH, or by a path from that file's folder.",
         command[0], std::strerror(error));
  }
}

OutsideProgram::~OutsideProgram() {
  if (pid_ == 0) return;
  kill(-pid_, SIGTERM);
  const auto deadline = std::chrono::steady_clock::now() + 2s;
  while (!has_ended() && std::chrono::steady_clock::now() < deadline) {
  }
  kill(-pid_, SIGKILL);
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void OutsideProgram::Stream::read() {
  constexpr std::size_t pipe_bytes = 65536;
  constexpr std::size_t tail_bytes_max = 1000;
  if (!pipe) return;
  std::array<char, pipe_bytes> buffer;
  const ssize_t size = ::read(pipe.get(), buffer.data(), buffer.size());
  if (size == 0) pipe = Descriptor();
  if (size <= 0) return;
  tail.append(buffer.data(), static_cast<std::size_t>(size));
  if (tail.size() > tail_bytes_max) tail.erase(0, tail.size() - tail_bytes_max);
}

bool OutsideProgram::has_ended() {
  constexpr int pause_ms = 5;
  std::array<pollfd, 2> pipes{{{streams_[0].pipe.get(), POLLIN, 0}, {streams_[1].pipe.get(), POLLIN, 0}}};
  ::poll(pipes.data(), pipes.size(), pause_ms);
  siginfo_t info{};
  const bool ended =
      waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
  // After the question, so that its last words are not missed.
  for (Stream& stream : streams_) stream.read();
  return ended;
}

std::optional<int> OutsideProgram::poll() {
  if (!has_ended()) return std::nullopt;
  int status = 0;
  if (waitpid(std::exchange(pid_, 0), &status, 0) < 0) {
    fail(errors::action_failed, "the program's exit status is lost: {}", std::strerror(errno));
  }
  return status;
}

}  // namespace cellbench::steps
