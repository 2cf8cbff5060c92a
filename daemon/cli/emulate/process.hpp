// The emulated program's process, and what it inherits.
#pragma once

#include <csignal>
#include <optional>
#include <string>
#include <vector>

#include "daemon/cli/command.hpp"
#include "daemon/host/child_process.hpp"

namespace cellbench::emulate {

/// Replaces this process with itself under umockdev's preload library, and there does as cli::dispatch does.
int dispatch_with_preload(const cli::Command& command, int argc, char** argv);

/// Has the programs that start from now on load the library that makes GPIO line handles.
void preload_line_handles();

/// Makes file permissions bind the programs that this thread starts, even as root.
void give_up_permission_override();

/// Make it before any thread, since it blocks the signals that it forwards.
class ForegroundProgram {
 public:
  ForegroundProgram();

  /// Fails with `bad_usage` if the program cannot be started.
  void start(const std::vector<std::string>& command);
  /// Forwards signals for at most `time`. Returns the exit status as a shell would, once there is one.
  std::optional<int> wait(Duration time);

 private:
  sigset_t watched_{};
  sigset_t inherited_mask_{};
  std::optional<ChildProcess> process_;
};

}  // namespace cellbench::emulate
