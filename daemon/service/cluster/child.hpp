// Another program, with pipes that never block.
#pragma once

#include <poll.h>
#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode slurm_failed{"slurm_failed", Blame::bench};
}

namespace cellbench::cluster {

/// It has a process group of its own, so the terminal's Ctrl-C does not reach it. SIGPIPE must be ignored.
class Child {
 public:
  /// Fails with `slurm_failed`.
  explicit Child(std::vector<std::string> words);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  /// Kills it if it still runs.
  ~Child();

  void send(const std::string& text) { unsent_ += text; }
  void close_input() { input_ = Descriptor(); }
  void signal(int number) const;

  /// Adds what `poll` should wait for.
  void watch(std::vector<pollfd>& waits) const;
  /// Moves some bytes each way. Once it has ended and all is read, returns its status as a shell would.
  std::optional<int> pump();

  /// What has come so far. The caller removes what it has used.
  std::string& output() { return output_text_; }
  /// The end of its standard error, on one line.
  std::string complaints() const;

 private:
  pid_t pid_ = 0;
  std::optional<int> status_;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
  std::string unsent_;
  std::size_t sent_ = 0;
  std::string output_text_;
  std::string error_text_;
};

/// Until one of them is ready, a signal comes, or a moment has passed.
void wait_briefly(std::vector<pollfd> waits);

/// Runs one of Slurm's commands, and returns its output. Fails with `slurm_failed`.
std::string ask_slurm(const std::vector<std::string>& words);

}  // namespace cellbench::cluster
