#pragma once

#include <array>

#include "hil_adapters/s32k144/peripheral.hpp"

namespace cellbench::s32k144 {

/// SysTick, the NVIC and the control block of ARMv7-M. All exceptions keep their reset priority.
class SystemControl final : public Peripheral {
 public:
  explicit SystemControl(const Timebase& time) : time_(time) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override;

  /// A peripheral's request is high.
  void raise(Word irq);
  /// The number of the enabled exception that is next, or 0.
  Word pending() const;
  void activate(Word exception);
  void deactivate() { active_ = 0; }
  bool in_handler() const { return active_ != 0; }

  bool sleeps_deeply() const;
  bool reset_requested() const { return reset_requested_; }

 private:
  using IrqSet = std::array<Word, 4>;

  bool ticking() const;

  const Timebase& time_;
  Word tick_control_ = 0;
  Word tick_reload_ = 0;
  Word tick_value_ = 0;
  std::uint64_t tick_cycles_ = 0;
  bool tick_pending_ = false;
  IrqSet enabled_{};
  IrqSet pending_{};
  Word active_ = 0;
  Word scr_ = 0;
  bool reset_requested_ = false;
};

}  // namespace cellbench::s32k144
