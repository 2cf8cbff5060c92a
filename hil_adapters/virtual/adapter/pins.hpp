// What hangs on the pins of one MPSSE channel.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::sim {

/// Bits 0 to 7 are AD0 to AD7; bits 8 to 15 are the high byte.
namespace pin {
inline constexpr std::uint16_t clock = 0x01;
inline constexpr std::uint16_t data_out = 0x02;
inline constexpr std::uint16_t data_in = 0x04;
inline constexpr std::uint16_t select = 0x08;
inline constexpr std::uint16_t gpiol0 = 0x10;
inline constexpr std::uint16_t gpiol1 = 0x20;  ///< The only pin that the wait opcodes watch.
inline constexpr std::uint16_t all = 0xFFFF;
}  // namespace pin

/// The adapter's side of its pins.
struct PinDrive {
  std::uint16_t value = 0;
  std::uint16_t outputs = 0;
  std::uint16_t open_drain = 0;  ///< Outputs that drive only zeros.

  /// The levels where nothing else drives: a released pin is pulled high.
  std::uint16_t levels() const { return static_cast<std::uint16_t>(value | ~outputs); }
  void set(std::uint16_t pins, bool high) {
    value = static_cast<std::uint16_t>(high ? value | pins : value & ~pins);
  }
};

/// How a run of bits is clocked.
struct Clocking {
  Duration start{};
  std::int64_t bit_ps = 0;  ///< In picoseconds, since the adapter's 60 MHz is no whole number of nanoseconds.
  bool out_on_falling = true;
  bool in_on_falling = false;
  bool lsb_first = false;
  bool three_phase = false;
  bool writes = false;  ///< If not, the data pin keeps its level.
  bool reads = false;

  /// The instant at which the first `bits` have been clocked.
  Duration after(std::uint64_t bits) const {
    return start + Duration((static_cast<std::int64_t>(bits) * bit_ps + 500) / 1000);
  }
};

/// Calls come in order of time. The defaults describe a channel with nothing attached.
class PinDevice {
 public:
  virtual ~PinDevice() = default;

  /// The adapter set its pins, or let go of them.
  virtual void drive(Duration /*at*/, const PinDrive& /*pins*/) {}

  /// The levels that the device puts on the pins, with 1 for those it leaves alone.
  virtual std::uint16_t sense(Duration /*at*/) { return pin::all; }

  /// Clocks whole bytes. `out` and `in` have the same size, and `in` arrives filled with FF. If the command
  /// does not write, `out` repeats the level of the data pin.
  virtual void shift_bytes(const Clocking& /*how*/, ByteView /*out*/, std::span<std::uint8_t> /*in*/) {}

  /// Clocks one bit, and returns the level of the data input.
  virtual bool shift_bit(const Clocking& /*how*/, bool /*out*/) { return true; }

  /// The clock pin is about to toggle up to `count` times with no data.
  virtual void idle_clocks(const Clocking& /*how*/, std::uint64_t /*count*/) {}

  /// Whether the clock is wired back to AD7, as adaptive clocking needs.
  virtual bool returns_clock() const { return false; }

  /// The first instant in [from, limit] at which AD5 has the level, if there is one.
  virtual std::optional<Duration> wait_for_gpiol1(Duration from, Duration /*limit*/, bool high) {
    return high ? std::optional(from) : std::nullopt;
  }
};

}  // namespace cellbench::sim
