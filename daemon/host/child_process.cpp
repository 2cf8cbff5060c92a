#include "daemon/host/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "hil_adapters/base/host_time.hpp"

namespace cellbench {
namespace {

constexpr std::size_t child_error_bytes_max = 1500;

/// The kernel drops the children's exit status if SIGCHLD is ignored, which our own parent can bring about.
void keep_exit_statuses() {
  struct sigaction action{};
  if (sigaction(SIGCHLD, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
    std::signal(SIGCHLD, SIG_DFL);
}

}  // namespace

ChildProcess::ChildProcess(Options options) : options_(std::move(options)) {
  keep_exit_statuses();
  // What the child gets is first copied above all its numbers, so that placing one cannot overwrite another.
  std::vector<Descriptor> given(STDERR_FILENO + 1 + options_.descriptors.size());
  const auto give = [&](std::size_t number, int descriptor) {
    given[number] = Descriptor(fcntl(descriptor, F_DUPFD_CLOEXEC, static_cast<int>(given.size())));
    if (!given[number]) throw options_.error(errno);
  };
  const auto give_pipe = [&](std::size_t number, Descriptor& ours) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw options_.error(errno);
    if (number == STDIN_FILENO) std::swap(ends[0], ends[1]);
    ours = Descriptor(ends[0]);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    give(number, Descriptor(ends[1]).get());
  };
  const bool captured = options_.mode == Mode::captured;
  const bool apart = options_.mode != Mode::foreground;
  if (options_.takes_input) give_pipe(STDIN_FILENO, input_);
  if (captured) give_pipe(STDOUT_FILENO, output_.pipe);
  if (captured) give_pipe(STDERR_FILENO, errors_.pipe);
  for (std::size_t number = STDERR_FILENO; const int each : options_.descriptors) give(++number, each);
  std::vector<char*> words(options_.command.size() + 1);
  std::ranges::transform(options_.command, words.begin(), [](std::string& word) { return word.data(); });
  const std::string& program = options_.program.empty() ? options_.command.at(0) : options_.program;

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  if (apart) posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  for (std::size_t number = 0; number < given.size(); ++number) {
    if (given[number])
      posix_spawn_file_actions_adddup2(&files, given[number].get(), static_cast<int>(number));
  }
  if (apart) posix_spawn_file_actions_addclosefrom_np(&files, static_cast<int>(given.size()));
  if (!options_.folder.empty()) posix_spawn_file_actions_addchdir_np(&files, options_.folder.c_str());
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &options_.blocked_signals);
  posix_spawnattr_setsigdefault(&attributes, &all);
  const int flags = (apart ? POSIX_SPAWN_SETPGROUP : 0) | (captured ? POSIX_SPAWN_SETSIGDEF : 0);
  posix_spawnattr_setflags(&attributes, static_cast<short>(flags | POSIX_SPAWN_SETSIGMASK));
  const int problem = posix_spawnp(&pid_, program.c_str(), &files, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (problem != 0) throw options_.error(problem);
}

ChildProcess::ChildProcess(const std::function<void()>& body, const StartError& error) {
  keep_exit_statuses();
  pid_ = fork();
  if (pid_ < 0) throw error(errno);
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  [&]() noexcept { body(); }();  // An exception must not lead the copy back into the caller's code.
  _exit(0);
}

ChildProcess::~ChildProcess() {
  if (!status_ && options_.grace > 0s) {
    signal_group(SIGTERM);
    wait(options_.grace);
    signal_group(SIGKILL);
  }
  if (!status_) signal(SIGKILL);
  wait(1s);
  waitpid(pid_, nullptr, WNOHANG);
}

void ChildProcess::Capture::read(std::size_t bytes_max) {
  int waiting = 0;
  if (!pipe || ioctl(pipe.get(), FIONREAD, &waiting) != 0) return;
  std::string piece(static_cast<std::size_t>(waiting) + 1, '\0');
  const ssize_t count = ::read(pipe.get(), piece.data(), piece.size());
  if (count == 0) pipe = Descriptor();
  if (count > 0) text.append(piece, 0, static_cast<std::size_t>(count));
  if (text.size() > bytes_max) text.erase(0, text.size() - bytes_max);
}

void ChildProcess::exchange() {
  siginfo_t info{};
  // A status that other code has taken must not pass for a success.
  if (waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT) != 0) status_ = {255, 0};
  const int number = info.si_code == CLD_EXITED ? 0 : info.si_status;
  if (info.si_pid != 0) status_ = {number == 0 ? info.si_status : 128 + number, number};
  if (input_ && sent_ < unsent_.size()) {
    const ssize_t count = write(input_.get(), unsent_.data() + sent_, unsent_.size() - sent_);
    if (count < 0 && errno != EAGAIN) close_input();
    if (count > 0) sent_ += static_cast<std::size_t>(count);
  }
  // The pipes are emptied after the status is asked for, so that no last word is missed.
  output_.read(options_.output_bytes_max);
  errors_.read(std::min(options_.output_bytes_max, child_error_bytes_max));
}

void ChildProcess::watch(std::vector<pollfd>& waits) const {
  waits.push_back({output_.pipe.get(), POLLIN, 0});
  waits.push_back({errors_.pipe.get(), POLLIN, 0});
  if (sent_ < unsent_.size()) waits.push_back({input_.get(), POLLOUT, 0});
}

std::optional<ExitStatus> ChildProcess::wait(Duration limit) {
  const Instant start = steady_now();
  for (Duration pause = 50us; !status_; pause = std::min<Duration>(2 * pause, 5ms)) {
    exchange();
    if (status_ || steady_now() - start >= limit) break;
    std::vector<pollfd> waits;
    watch(waits);
    const timespec timeout{0, static_cast<long>(pause.count())};
    if (ppoll(waits.data(), waits.size(), &timeout, nullptr) > 0) pause = 50us;
  }
  return status_;
}

}  // namespace cellbench
