// A program that includes this must link the library `host`.
#pragma once

#include <catch2/catch.hpp>
#include <functional>
#include <map>

#include "daemon/host/http/network.hpp"

namespace cellbench::testing {

/// This loop's time passes only when the test says so. Its sockets and threads are real.
class ManualLoop final : public http::Loop {
 public:
  explicit ManualLoop(std::int64_t wall_ms = 1'700'000'000'000) : wall_at_start_ms_(wall_ms) {}

  Instant now() const override { return Instant(passed_); }
  std::int64_t wall_ms() const override { return wall_at_start_ms_ + passed_ / 1ms; }
  void after(Duration delay, http::Action action) override {
    timers_.emplace(passed_ + delay, std::move(action));
  }

  /// The host's clock is set, and no time passes.
  void shift_wall_clock(Duration shift) { wall_at_start_ms_ += shift / 1ms; }

  /// Each timer that falls due runs at its own time.
  void advance(Duration time) {
    const Duration end = passed_ + time;
    while (!timers_.empty() && timers_.begin()->first <= end) {
      const auto timer = timers_.extract(timers_.begin());
      passed_ = timer.key();
      timer.mapped()();
    }
    passed_ = end;
  }

  /// Sockets and threads are served until `done` holds. The test fails if they fall silent before.
  void run_until(const std::function<bool()>& done) {
    for (int rounds = 0; !done(); ++rounds) {
      if (rounds > 20'000) FAIL("what the test waits for has not happened");
      run_one(1ms);
    }
  }

 private:
  std::int64_t wall_at_start_ms_;
  Duration passed_{};
  std::multimap<Duration, http::Action> timers_;
};

}  // namespace cellbench::testing
