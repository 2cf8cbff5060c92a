#include "daemon/service/cluster/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "daemon/engine/files/words.hpp"
#include "daemon/service/server/encoding.hpp"
#include "reports/text.hpp"

namespace cellbench::cluster {
namespace {

constexpr std::size_t complaints_max = 1500;
constexpr Duration slurm_answer_max = 30s;

/// Gives `ours` one end of a new pipe, and returns the other.
Descriptor open_pipe(Descriptor& ours, bool we_write) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    fail(errors::slurm_failed, "cannot make a pipe: {}. Lower --parallel.", std::strerror(errno));
  ours = Descriptor(ends[we_write ? 1 : 0]);
  fcntl(ours.get(), F_SETFL, O_NONBLOCK);
  return Descriptor(ends[we_write ? 0 : 1]);
}

bool read_some(Descriptor& pipe, std::string& text) {
  if (!pipe) return false;
  std::array<char, 65536> piece;
  const ssize_t count = read(pipe.get(), piece.data(), piece.size());
  if (count > 0) {
    text.append(piece.data(), static_cast<std::size_t>(count));
  } else if (count == 0 || errno != EAGAIN) {
    pipe = Descriptor();
  }
  return count > 0;
}

}  // namespace

Child::Child(std::vector<std::string> words) {
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  const std::array theirs{open_pipe(input_, true), open_pipe(output_, false), open_pipe(errors_, false)};
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  int target = STDIN_FILENO;
  for (const Descriptor& end : theirs) posix_spawn_file_actions_adddup2(&files, end.get(), target++);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int problem = posix_spawnp(&pid_, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (problem != 0) {
    fail(errors::slurm_failed, "cannot start {}: {}. Slurm's commands are in the package slurm-client.",
         words[0], std::strerror(problem));
  }
}

Child::~Child() {
  if (status_) return;
  signal(SIGKILL);
  waitpid(pid_, nullptr, WNOHANG);  // A process can hang in the kernel on its way out.
}

void Child::signal(int number) const {
  if (!status_) kill(pid_, number);
}

void Child::watch(std::vector<pollfd>& waits) const {
  waits.push_back({output_.get(), POLLIN, 0});
  waits.push_back({errors_.get(), POLLIN, 0});
  if (sent_ < unsent_.size()) waits.push_back({input_.get(), POLLOUT, 0});
}

std::optional<int> Child::pump() {
  if (int raw = 0; !status_ && waitpid(pid_, &raw, WNOHANG) != 0)
    status_ = WIFSIGNALED(raw) ? 128 + WTERMSIG(raw) : WEXITSTATUS(raw);
  if (input_ && sent_ < unsent_.size()) {
    const ssize_t count = write(input_.get(), unsent_.data() + sent_, unsent_.size() - sent_);
    if (count >= 0) {
      sent_ += static_cast<std::size_t>(count);
    } else if (errno != EAGAIN) {
      close_input();
    }
  }
  const bool more_output = read_some(output_, output_text_);
  const bool more_errors = read_some(errors_, error_text_);
  if (error_text_.size() > complaints_max) error_text_.erase(0, error_text_.size() - complaints_max);
  return more_output || more_errors ? std::nullopt : status_;
}

std::string Child::complaints() const {
  std::string text = error_text_;
  while (text.ends_with('\n')) text.pop_back();
  return reports::printable(engine::replaced(text, "\n", "; "));
}

void wait_briefly(std::vector<pollfd> waits) {
  constexpr int moment_ms = 50;
  poll(waits.data(), waits.size(), moment_ms);
}

std::string ask_slurm(const std::vector<std::string>& words) {
  Child child(words);
  child.close_input();
  const server::Instant deadline = server::steady_now() + slurm_answer_max;
  while (server::steady_now() < deadline) {
    if (const std::optional<int> status = child.pump()) {
      if (*status != 0) fail(errors::slurm_failed, "{} failed: {}", words[0], child.complaints());
      return std::move(child.output());
    }
    std::vector<pollfd> waits;
    child.watch(waits);
    wait_briefly(waits);
  }
  fail(errors::slurm_failed, "{} did not answer in {} s. Try `scontrol ping`.", words[0],
       slurm_answer_max / 1s);
}

}  // namespace cellbench::cluster
