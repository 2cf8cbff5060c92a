#pragma once

#include <sys/types.h>

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode action_failed{"action_failed", Blame::bench};
}

namespace cellbench::steps {

/// An outside program in a process group of its own, so that Ctrl-C reaches it only through us. It reads
/// nothing, and inherits no adapter, lock or journal.
class OutsideProgram {
 public:
  /// Fails with `action_failed`.
  OutsideProgram(std::vector<std::string> command, const std::filesystem::path& folder);
  OutsideProgram(const OutsideProgram&) = delete;
  OutsideProgram& operator=(const OutsideProgram&) = delete;
  /// If the program still runs, its group gets SIGTERM, and SIGKILL once it has ended or 2 s have passed.
  ~OutsideProgram();

  /// Waits a few milliseconds at most. Returns the status from waitpid, once there is one.
  std::optional<int> poll();
  /// The end of what it has written.
  const std::string& output() const { return streams_[0].tail; }
  const std::string& complaints() const { return streams_[1].tail; }

 private:
  struct Stream {
    Descriptor pipe;
    std::string tail;
    void read();
  };

  /// Leaves the process unreaped, so that its id still names its group.
  bool has_ended();

  std::array<Stream, 2> streams_;
  pid_t pid_ = 0;
};

}  // namespace cellbench::steps
