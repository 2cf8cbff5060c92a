#pragma once

#include <memory>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "reports/recorder.hpp"

namespace cellbench::bench {

/// Listens in on one run, or plays one back. Its layers must outlive neither it nor what they are put around.
class Tap {
 public:
  virtual ~Tap() = default;

  virtual bool replaying() const = 0;
  /// These come before `recorder` begins its run, and before it ends it. The second may fail.
  virtual void watch(reports::Recorder& recorder) = 0;
  virtual void finish() = 0;
  /// The clock is the first of a bench's layers: the others take their times from it.
  virtual std::unique_ptr<bus::Clock> clock(bus::Clock& own) = 0;
  virtual std::unique_ptr<RandomSource> random(std::unique_ptr<RandomSource> own) = 0;
};

}  // namespace cellbench::bench
