#pragma once

#include <thread>

#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/virtual/bench.hpp"

namespace cellbench::emulator {

/// A virtual bench whose clock follows the system's.
///
/// What a client hands over in one call runs with exact timing, and the client learns nothing before its
/// time. So a busy machine can only lengthen the gaps between calls.
class LiveBench {
 public:
  explicit LiveBench(const sim::BenchSetup& setup) : models_(setup, clock_) {}

  sim::VirtualBench& models() { return models_; }

  /// Also brings the models' clock up to date.
  Duration now() {
    clock_.sleep_until(steady_now() - start_);
    return clock_.now();
  }
  void wait_until(Duration instant) const { std::this_thread::sleep_until(start_ + instant); }

 private:
  Instant start_ = steady_now();
  bus::VirtualClock clock_;
  sim::VirtualBench models_;
};

}  // namespace cellbench::emulator
