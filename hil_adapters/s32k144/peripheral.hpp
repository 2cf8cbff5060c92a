// What the parts of the S32K144 model share. It takes no header or constant from the board port.
#pragma once

#include <cstdint>
#include <optional>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode image_unknown_register{"image_unknown_register", Blame::device};
inline constexpr ErrorCode image_unclocked{"image_unclocked", Blame::device};
inline constexpr ErrorCode image_unmuxed{"image_unmuxed", Blame::device};
inline constexpr ErrorCode image_misuse{"image_misuse", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {

using Word = std::uint32_t;

inline constexpr Duration never = Duration::max();

constexpr Word bit(unsigned index) { return Word{1} << index; }
/// Bits `high` to `low`, shifted down.
constexpr Word bits(Word value, unsigned high, unsigned low) {
  return (value >> low) & ((Word{2} << (high - low)) - 1);
}

/// Returns `value`, unless it sets a bit whose effect the model lacks.
inline Word only(Word value, Word modelled) {
  if ((value & ~modelled) == 0) return value;
  fail(errors::image_unknown_register, "bits {:#010x} are reserved or not modelled", value & ~modelled);
}

[[noreturn]] inline void no_such_register() {
  fail(errors::image_unknown_register, "the model has no such register");
}

/// The chip's time, in which an instruction takes one cycle of the core clock.
class Timebase {
 public:
  /// Counted by the core.
  std::uint64_t instructions = 0;

  std::uint64_t cycles() const { return cycles_ + (instructions - counted_); }
  Duration now() const { return time_ + span_of(instructions - counted_); }
  /// Both round up.
  Duration span_of(std::uint64_t cycles) const { return Duration((cycles * giga + hz_ - 1) / hz_); }
  std::uint64_t cycles_in(Duration span) const { return (span.count() * hz_ + giga - 1) / giga; }

  void set_core_hz(std::uint64_t hz) {
    pass(0ns, false);
    hz_ = hz;
  }
  /// Time in which no instruction runs.
  void pass(Duration span, bool core_clock_runs) {
    time_ = now() + span;
    cycles_ = cycles() + (core_clock_runs ? cycles_in(span) : 0);
    counted_ = instructions;
  }

 private:
  static constexpr std::uint64_t giga = 1'000'000'000;

  std::uint64_t hz_ = 1;
  Duration time_{};
  std::uint64_t cycles_ = 0;
  std::uint64_t counted_ = 0;
};

/// A block of registers. Each is made anew by a reset.
class Peripheral {
 public:
  Peripheral() = default;
  Peripheral(const Peripheral&) = delete;
  Peripheral& operator=(const Peripheral&) = delete;
  virtual ~Peripheral() = default;

  virtual Word read(Word offset) = 0;
  virtual void write(Word /*offset*/, Word /*value*/) { no_such_register(); }

  /// Does what is due by now.
  virtual void advance() {}
  /// When something is next due.
  virtual Duration next_event() const { return never; }
  /// The level of its interrupt request.
  virtual bool interrupt() const { return false; }
};

/// What the chip's pins lead to.
class Outside {
 public:
  virtual ~Outside() = default;

  virtual unsigned host_baud() = 0;
  virtual std::optional<std::uint8_t> serial_receive() = 0;
  virtual void serial_send(std::uint8_t byte) = 0;

  /// The first two return whether the byte was acknowledged.
  virtual bool i2c_start(std::uint8_t address_byte) = 0;
  virtual bool i2c_write(std::uint8_t byte) = 0;
  virtual std::uint8_t i2c_read() = 0;
  virtual void i2c_stop() = 0;
  virtual bool tag_event_low() = 0;

  /// The share of the time for which the NTC pin is high, and the frequency. Repeats are possible.
  virtual void show_pwm(double duty, double hz) = 0;
};

}  // namespace cellbench::s32k144
