#pragma once

#include <cstdint>

#include "hil_adapters/base/time.hpp"

namespace cellbench::readout {

/// A schedule keeps its slots on a fixed grid, so that lateness never adds up. A slot's deadline is its end.
class Schedule {
 public:
  Schedule(Duration first, Duration period) : due_(first), period_(period) {}

  Duration period() const { return period_; }
  /// The next piece of work should start at this instant. It is in the past after an overrun.
  Duration due() const { return due_; }
  /// This counts work that ended past its deadline, and slots that went by unused meanwhile.
  std::uint64_t missed() const { return missed_; }

  /// Moves on to the next slot that is not over at `now`.
  void finish(Duration now) {
    due_ += period_;
    if (now <= due_) return;
    const auto unused = (now - due_) / period_;
    missed_ += 1 + static_cast<std::uint64_t>(unused);
    due_ += unused * period_;
  }

 private:
  Duration due_;
  Duration period_;
  std::uint64_t missed_ = 0;
};

}  // namespace cellbench::readout
