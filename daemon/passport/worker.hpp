#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/bus/clock.hpp"

namespace cellbench::gateway {

/// Returns the host's monotonic clock, which any thread may read.
const bus::Clock& host_clock();

/// One thread uses this signal to end another thread's wait, or its next one.
class WakeSignal {
 public:
  WakeSignal();
  void notify() const;
  /// Waits for `notify`, for `limit` to pass, or for poll's `events` on `socket` unless that is -1. Returns
  /// whether the socket is ready.
  bool wait(Duration limit, int socket = -1, short events = 0) const;

 private:
  Descriptor event_;
};

/// This text says what keeps a component from working. Any thread may use it, and each change is logged.
class CurrentProblem {
 public:
  void set(const std::string& text);
  void clear() { set({}); }
  std::string text(const std::string& if_none = {}) const;

 private:
  mutable std::mutex mutex_;
  std::string text_;
};

/// A worker's thread calls `turn` again and again, with the longest time that it may wait. If a turn throws,
/// the error is logged and the next turn follows after a pause.
class Worker {
 public:
  explicit Worker(std::function<void(Duration)> turn);

  /// Returns why the last turn failed, or else `other`.
  std::string problem_or(const std::string& other) const { return problem_.text(other); }

 private:
  CurrentProblem problem_;
  std::jthread thread_;
};

}  // namespace cellbench::gateway
