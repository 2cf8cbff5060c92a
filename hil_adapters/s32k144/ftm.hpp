#pragma once

#include "hil_adapters/s32k144/clocks.hpp"
#include "hil_adapters/s32k144/pins.hpp"

namespace cellbench::s32k144 {

/// Channel 0 of FTM0 as edge-aligned PWM on PTD15, from the system clock.
class Ftm final : public Peripheral {
 public:
  Ftm(const Timebase& time, const Scg& scg, const Port& port, Outside& outside)
      : time_(time), scg_(scg), port_(port), outside_(outside) {}

  Word read(Word offset) override;
  void write(Word offset, Word value) override;
  void advance() override;
  Duration next_event() const override;

  /// Fails with `image_unmuxed` if the channel is on but does not reach its pin.
  void require_pin() const;
  /// Whether the output changes level, so that it would stick at either if the clock stopped.
  bool toggling() const { return duty() > 0 && duty() < 1; }

 private:
  struct Shape {
    Word modulo = 0;
    Word match = 0;
    friend bool operator==(const Shape&, const Shape&) = default;
  };

  bool counting() const { return bits(sc_, 4, 3) != 0; }
  std::uint64_t period_cycles() const { return std::uint64_t{shape_.modulo + 1} << bits(sc_, 2, 0); }
  double duty() const;
  void show();

  const Timebase& time_;
  const Scg& scg_;
  const Port& port_;
  Outside& outside_;
  Word sc_ = 0;
  Word channel_ = 0;
  Shape shape_;
  /// While it counts, new values wait for the end of the period.
  Shape buffered_;
  std::uint64_t period_start_ = 0;
};

}  // namespace cellbench::s32k144
