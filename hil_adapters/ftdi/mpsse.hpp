// FTDI's MPSSE engine, after application note AN_108: what SPI and I2C have in common.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode adapter_out_of_sync{"adapter_out_of_sync", Blame::bench};
inline constexpr ErrorCode bad_adapter_setting{"bad_adapter_setting", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::ftdi {

struct ChipTraits {
  std::string_view name;
  std::size_t fifo_size;  ///< Each way.
  int pins;               ///< Of one channel.
  int mpsse_channels;
  bool open_drain;
};

ChipTraits traits(bus::FtdiChip chip);

/// The engine's clock, from its 60 MHz base.
struct MpsseClock {
  std::uint16_t divisor = 0;
  /// Holds data over both edges, as I2C needs; a bit then takes half as long again.
  bool three_phase = false;

  /// The fastest bit rate that is not above `hz`. Fails with `bad_adapter_setting` if there is none.
  static MpsseClock at_most(std::uint32_t hz, bool three_phase = false);
  /// The bit rate, rounded up.
  std::uint32_t hz() const;
  /// Rounded down.
  Duration time_of(std::uint64_t bits) const;
  /// Rounded up.
  std::uint64_t bits_in(Duration time) const;
};

/// Builds the commands of one round trip, and counts the bits and reply bytes that they will take. Data
/// goes out on the falling edge and is sampled on the rising one, most significant bit first.
///
/// A pin is a bit of a mask: AD0 to AD7, then AC0 to AC7. The engine sets eight pins at a time, so this
/// holds the one copy of their levels and directions, which outlives `clear`.
class MpsseCommands {
 public:
  void clear();

  void set_clock(MpsseClock clock);
  /// Makes outputs of `pins`, at their bits in `levels`.
  void drive(std::uint16_t pins, std::uint16_t levels);
  /// Makes inputs of `pins`.
  void release(std::uint16_t pins);
  /// Sets `pins` again as they are: after a restart, or to fill a hold time.
  void repeat(std::uint16_t pins);
  /// One reply byte: AD0 to AD7, or AC0 to AC7.
  void read_pins(bool high_byte = false);
  /// These pins drive only zeros. FT232H only.
  void set_open_drain(std::uint16_t pins);

  void write(ByteView bytes);
  void transfer(ByteView bytes);
  void read(std::size_t count);
  /// The top 1 to 8 bits of `byte`.
  void write_bits(std::uint8_t byte, unsigned count);
  /// 1 to 8 bits, into the low end of one reply byte.
  void read_bits(unsigned count);
  /// Runs the clock pin, with no data, for at least `time`.
  void idle(Duration time);
  /// Ends the round trip, so that its reply need not wait for the latency timer.
  void send_now();

  ByteView bytes() const { return bytes_; }
  std::size_t reply_size() const { return reply_size_; }
  /// The least time that the engine takes.
  Duration duration() const { return at_earlier_clocks_ + clock_.time_of(bits_); }

 private:
  void put(std::initializer_list<std::uint8_t> bytes);
  void put_counted(std::uint8_t opcode, std::size_t count);
  void put_data(std::uint8_t opcode, ByteView bytes);

  Bytes bytes_;
  std::size_t reply_size_ = 0;
  std::uint64_t bits_ = 0;
  Duration at_earlier_clocks_{};
  MpsseClock clock_;
  std::uint16_t levels_ = 0;
  std::uint16_t outputs_ = 0;
};

/// Runs commands on a link, with deadlines, and books the round trips.
class MpsseEngine {
 public:
  MpsseEngine(bus::MpsseLink& link, bus::Clock& clock, bus::Ledger& ledger);

  const ChipTraits& chip() const { return chip_; }
  /// A longer reply would fill the chip's FIFO, stop the engine and block the write.
  std::size_t reply_capacity() const;

  /// False at first and after a failure, when the engine may be in the middle of a command.
  bool in_sync() const { return in_sync_; }
  /// Restarts the engine, which lets go of the pins, and checks that it answers as an MPSSE does.
  void restart();
  /// Ends `commands` and runs them. The reply is valid until the next call.
  ByteView run(MpsseCommands& commands);

 private:
  void round_trip(ByteView commands, std::size_t reply_size, Duration busy);

  bus::MpsseLink& link_;
  bus::Clock& clock_;
  bus::Ledger& ledger_;
  ChipTraits chip_;
  Bytes reply_;
  bool in_sync_ = false;
};

}  // namespace cellbench::ftdi
