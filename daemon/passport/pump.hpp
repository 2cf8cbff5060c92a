#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::gateway {

/// Ends another thread's wait, or its next one.
class Bell {
 public:
  Bell();
  void ring() const;
  /// Until it rings, `socket` (unless -1) is ready for `events` of poll, or `limit` has passed. Returns
  /// whether the socket is ready.
  bool wait(Duration limit, int socket = -1, short events = 0) const;

 private:
  Descriptor event_;
};

/// What keeps something from working just now, for any thread. Each change is logged.
class Trouble {
 public:
  void set(const std::string& text);
  void clear() { set({}); }
  std::string text() const;

 private:
  mutable std::mutex mutex_;
  std::string text_;
};

/// A thread that calls `turn` again and again. A turn may wait for the time that it is given. One that throws
/// is logged, and the next follows after a rest.
class Pump {
 public:
  explicit Pump(std::function<void(Duration)> turn);
  Pump(const Pump&) = delete;
  Pump& operator=(const Pump&) = delete;
  ~Pump();

  /// Why the last turn failed, or nothing.
  std::string problem() const { return trouble_.text(); }

 private:
  Trouble trouble_;
  std::atomic<bool> ending_ = false;
  std::thread thread_;
};

}  // namespace cellbench::gateway
