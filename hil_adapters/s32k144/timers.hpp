// The two timers that run from the low-power oscillator.
#pragma once

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::s32k144 {

/// It runs from reset. Where the chip would restart, the model fails with `image_watchdog`.
class Watchdog final : public Peripheral {
 public:
  explicit Watchdog(const Timebase& time) : time_(time), fed_at_(time.now()) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override;

 private:
  bool unlocked() const { return time_.cycles() < locks_at_cycle_; }
  Duration tick() const;

  const Timebase& time_;
  Duration fed_at_;
  Word cs_ = 0x2180;
  Word timeout_ = 1024;
  bool configured_ = false;
  std::uint64_t locks_at_cycle_ = 0;
};

/// LPTMR0 as a time counter on the 1 kHz clock, whose periods vary a little.
class Lptmr final : public Peripheral {
 public:
  Lptmr(const Timebase& time, SeededRandom& random) : time_(time), random_(random) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override { return next_tick_; }
  bool interrupt() const override;

 private:
  Duration period();
  void set_control(Word value);

  const Timebase& time_;
  SeededRandom& random_;
  Word csr_ = 0;
  Word psr_ = 0;
  Word compare_ = 0;
  Word count_ = 0;
  Word latched_ = 0;
  Duration next_tick_ = never;
};

}  // namespace cellbench::s32k144
