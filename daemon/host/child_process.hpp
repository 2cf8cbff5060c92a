#pragma once

#include <poll.h>
#include <sys/types.h>

#include <csignal>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench {

struct ExitStatus {
  int code = 0;    ///< The code is what a shell would give: 128 + `signal` if there is one.
  int signal = 0;  ///< This signal ended the process, unless it is 0.
};

/// A child process is reaped only when this object goes, so a signal can never hit another with its id.
class ChildProcess {
 public:
  /// The caller words the error, from the `errno` that kept the process from starting.
  using StartError = std::function<Error(int)>;

  enum class Mode : std::uint8_t {
    foreground,  ///< It shares our process group, descriptors and ignored signals, as a shell's command does.
    background,  ///< It has its own group, which keeps Ctrl-C away, and inherits no input, adapter or lock.
    captured,    ///< It is in the background, writes to pipes, and has every signal's default action.
  };

  struct Options {
    std::vector<std::string> command;
    StartError error;
    Mode mode = Mode::captured;
    std::string program;           ///< This file runs, if not the command's first word.
    std::filesystem::path folder;  ///< It starts here, if not in our folder.
    std::vector<int> descriptors;  ///< It gets these as 3, 4 and so on.
    sigset_t blocked_signals{};
    bool takes_input = false;                 ///< `send` feeds it. The caller must ignore SIGPIPE.
    std::size_t output_bytes_max = SIZE_MAX;  ///< Only the end of a longer output is kept.
    Duration grace{};  ///< With a grace, the destructor ends the whole group, and tries SIGTERM first.
  };

  /// This starts a program, and any thread may do so.
  explicit ChildProcess(Options options);
  /// This runs `body` in a copy of the process, which dies with it. The caller must have no other threads.
  ChildProcess(const std::function<void()>& body, const StartError& error);
  /// A process that still runs is killed. One that hangs in the kernel is given up after a second.
  ~ChildProcess();

  pid_t pid() const { return pid_; }
  void signal(int number) const { kill(pid_, number); }
  void signal_group(int number) const { kill(-pid_, number); }
  void send(const std::string& text) { unsent_ += text; }
  void close_input() { input_ = Descriptor(); }

  /// This moves bytes each way until the process has ended and all that it wrote is read, or `limit` is over.
  std::optional<ExitStatus> wait(Duration limit = Duration::max());
  /// This adds what `poll` should wait for, where one caller has several processes.
  void watch(std::vector<pollfd>& waits) const;
  /// The caller may remove what it has used of the output.
  std::string& output() { return output_.text; }
  /// Only the last 1500 bytes of standard error are kept.
  const std::string& errors() const { return errors_.text; }

 private:
  struct Capture {
    Descriptor pipe;
    std::string text;
    void read(std::size_t bytes_max);
  };

  void exchange();

  Options options_;
  pid_t pid_ = 0;
  std::optional<ExitStatus> status_;
  Descriptor input_;
  std::string unsent_;
  std::size_t sent_ = 0;
  Capture output_;
  Capture errors_;
};

}  // namespace cellbench
