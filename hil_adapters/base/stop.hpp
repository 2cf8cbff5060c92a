#pragma once

#include <atomic>

namespace cellbench {

/// Thrown to unwind a run that was asked to stop. It is no std::exception, so that code which handles
/// failures does not swallow it.
struct Stopped {
  int signal;
};

/// A request to stop, set from a signal handler or another thread and checked between batches.
class StopFlag {
 public:
  void request(int signal) noexcept {
    if (int held = holding; !held_.compare_exchange_strong(held, signal)) signal_.store(signal);
  }
  /// Hides one request until `release`: the one that is pending, or else the next. A second one shows.
  void hold() noexcept {
    held_.store(holding);
    if (const int pending = clear()) request(pending);
  }
  void release() noexcept {
    if (const int held = held_.exchange(0); held > 0) signal_.store(held);
  }
  /// Tells whether there is a request, be it hidden or not.
  bool requested() const noexcept { return signal() != 0 || held_.load() > 0; }
  /// Takes the request back, so that clean-up can run. Returns its signal, or 0.
  int clear() noexcept { return signal_.exchange(0, std::memory_order_relaxed); }
  int signal() const noexcept { return signal_.load(std::memory_order_relaxed); }
  void check() const {
    if (const int number = signal()) throw Stopped{number};
  }

 private:
  static constexpr int holding = -1;

  std::atomic<int> signal_{0};
  std::atomic<int> held_{0};  ///< This is 0, `holding`, or the hidden signal.
};

/// The flag that SIGINT, SIGTERM and SIGHUP set from this call on. It also ignores SIGPIPE, so that a
/// closed terminal or pipe cannot end the process with the field on.
StopFlag& stop_on_signals();

}  // namespace cellbench
