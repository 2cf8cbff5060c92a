// One channel of an FTDI H-series chip, after FTDI's AN_108: bytes in, bytes out, and when they happen.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"
#include "hil_adapters/virtual/adapter/pins.hpp"
#include "hil_adapters/virtual/setup.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

/// What sets the three chips apart.
struct ChipTraits {
  const char* product;
  int mpsse_channels;
  std::size_t fifo_size;  ///< Each way.
  bool has_high_pins;
  bool has_open_drain;
};
ChipTraits traits_of(bus::FtdiChip chip);

/// A bounded queue whose content is always one contiguous run.
class ByteFifo {
 public:
  explicit ByteFifo(std::size_t capacity) : capacity_(capacity), store_(2 * capacity) {}

  std::size_t size() const { return tail_ - head_; }
  std::size_t room() const { return capacity_ - size(); }
  ByteView view() const { return {store_.data() + head_, size()}; }
  /// Appends `count` bytes, at most `room()`, for the caller to fill.
  std::span<std::uint8_t> extend(std::size_t count);
  void drop(std::size_t count) { head_ += count; }
  void clear() { head_ = tail_ = 0; }

 private:
  std::size_t capacity_;
  Bytes store_;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

/// The engine owns no clock. Its host says what time it is, so it serves virtual and real time alike:
/// `write`, let time pass with `run_until` or `run_until_reply`, then `read`.
class MpsseEngine {
 public:
  /// The data in a full USB packet, which goes out without waiting for the latency timer.
  static constexpr std::size_t packet_payload = 510;

  MpsseEngine(const AdapterSetup& setup, PinDevice& device, Violations& violations);

  /// Replaces what hangs on the pins.
  void attach(PinDevice& device);

  /// Bitmode 2, or bitmode 0. Either ends the command under way and lets go of the pins.
  void set_mpsse_mode(Duration now, bool on);
  void set_latency(Duration latency) { latency_ = latency; }
  Duration latency() const { return latency_; }
  /// For a host whose latency timer also runs while no reply waits.
  void expire_latency_timer(Duration now) { release_all(now); }
  void drop_commands() { commands_.clear(); }
  void drop_replies();

  /// Queues as many bytes as the command FIFO has room for, and returns that count.
  std::size_t write(Duration now, ByteView bytes);
  /// Runs every command that can start by `limit`.
  void run_until(Duration limit);
  /// Runs until there is something to read, and returns when that is. Empty if that is not by `limit`.
  std::optional<Duration> run_until_reply(Duration limit);
  /// Takes replies that opcode 87, a full packet or the latency timer has released by `now`.
  std::size_t read(Duration now, std::span<std::uint8_t> into);

  /// The levels on the pins.
  std::uint16_t read_pins(Duration now);
  /// True if it has run every command, and the last reply was not followed by opcode 87.
  bool leaves_reply_to_timer() const {
    return unflushed_ && commands_.size() == 0 && shift_left_ == 0 && !wait_;
  }
  bool drives_pins() const { return pins_.outputs != 0; }
  /// When the last command that ran ends.
  Duration busy_until() const { return time_; }
  bool reply_fifo_full() const { return replies_.room() == 0; }
  /// True while a command waits for a pin.
  bool waiting() const { return wait_.has_value() || held_by_adaptive_clock_; }

 private:
  struct Wait {
    bool high;
    std::optional<Duration> until;
  };

  /// Each of these returns false if it can do nothing for now.
  bool step(Duration limit);
  bool start_command();
  bool continue_shift(Duration limit);
  bool continue_wait(Duration limit);

  void start_shift(ByteView command);
  void shift_bits(ByteView command);
  void control(ByteView command);
  void set_pins(unsigned shift, std::uint8_t value, std::uint8_t outputs);
  void start_wait(bool high, bool clocked, std::optional<std::uint64_t> clocks);
  void clock_without_data(std::uint64_t clocks);
  Duration delay_end(std::uint64_t clocks) const;
  void reject(std::uint8_t opcode);
  std::span<std::uint8_t> reply_space(std::size_t count);
  void release_full_packets();
  void release_all(Duration at);
  void update_bit_time();
  Clocking clocking(std::uint8_t opcode) const;
  std::size_t command_size(std::uint8_t opcode) const;

  ChipTraits chip_;
  Duration pin_command_time_;
  double delay_scale_;
  PinDevice* device_;
  Violations& violations_;

  ByteFifo commands_;
  ByteFifo replies_;
  Bytes steady_out_;  ///< Stands in for the data of a command that only reads.
  Bytes unread_in_;   ///< Takes the input of a command that only writes.
  std::size_t released_ = 0;
  bool unflushed_ = false;
  Duration released_at_{};
  Duration unreleased_since_{};
  Duration latency_;
  Duration time_{};

  bool mpsse_mode_ = false;
  PinDrive pins_;
  std::uint16_t divisor_ = 0;
  bool divide_by_five_ = true;
  bool three_phase_ = false;
  bool loopback_ = false;
  bool adaptive_ = false;
  bool held_by_adaptive_clock_ = false;
  std::int64_t bit_ps_ = 0;

  std::uint8_t shift_opcode_ = 0;
  std::size_t shift_left_ = 0;
  std::optional<Wait> wait_;
};

}  // namespace cellbench::sim
