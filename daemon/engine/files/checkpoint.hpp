// Reading files can take long, so whoever reads for a client can break it off.
#pragma once

#include <functional>
#include <utility>

namespace cellbench::engine {

/// While this lives, its action runs each time that this thread checks a file, a sweep's point or a step's
/// arguments. The action ends the reading by throwing Stopped.
class ReadingCheckpoint {
 public:
  explicit ReadingCheckpoint(std::function<void()> action)
      : action_(std::move(action)), outer_(std::exchange(current(), this)) {}
  ReadingCheckpoint(const ReadingCheckpoint&) = delete;
  ReadingCheckpoint& operator=(const ReadingCheckpoint&) = delete;
  ~ReadingCheckpoint() { current() = outer_; }

  static void pass() {
    if (current() != nullptr) current()->action_();
  }

 private:
  static const ReadingCheckpoint*& current() {
    thread_local const ReadingCheckpoint* innermost = nullptr;
    return innermost;
  }

  std::function<void()> action_;
  const ReadingCheckpoint* outer_;
};

}  // namespace cellbench::engine
