// An NXP NCx3320 reader IC. It has no public data sheet; this follows that of the CLRC663 plus.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/virtual/field/field.hpp"
#include "hil_adapters/virtual/reader/timers.hpp"
#include "hil_adapters/virtual/setup.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

/// The chip behind its SPI port. It starts powered down, and calls come in order of time.
/// ncx3320.cpp has the registers, commands.cpp the commands and transceiver.cpp the radio.
class Ncx3320 {
 public:
  Ncx3320(const ReaderSetup& setup, std::uint64_t seed, Field& field, Violations& violations);

  void set_power_down(Duration now, bool down);
  bool powered_down() const { return powered_down_; }

  std::uint8_t read(Duration now, std::uint8_t address);
  void write(Duration now, std::uint8_t address, std::uint8_t value);

  /// The level of the IRQ pin, with a pull-up.
  bool irq_level(Duration now);
  /// The first instant in [from, limit] at which the IRQ pin has the level.
  std::optional<Duration> wait_for_irq_level(Duration from, Duration limit, bool high);

  /// Lets everything happen that is due by `now`.
  void advance(Duration now) {
    while (next_event_ <= now) run_event();
  }

 private:
  enum class Phase { idle, busy, tx_wait, sending, closing, rx_wait, listening, receiving };
  static constexpr std::size_t fifo_memory = 512;
  static constexpr Duration never = Duration::max();

  // Registers and FIFO.
  void reset(Duration now);
  std::uint8_t read_plain(Duration now, std::uint8_t address);
  void store(Duration now, std::uint8_t address, std::uint8_t value);
  void write_fifo(Duration now, std::uint8_t value);
  void write_fifo_control(std::uint8_t value);
  std::uint8_t read_fifo();
  void push(Duration now, std::uint8_t value);
  std::uint8_t pop();
  std::size_t fifo_capacity() const;
  std::uint8_t fifo_alerts() const;
  void raise_error(std::uint8_t bits);
  bool global_irq(Duration now);
  std::uint8_t status() const;
  void update_carrier(Duration now);
  void update_radio(Duration now);

  // Commands.
  void start_command(Duration now, std::uint8_t value);
  void take_arguments(Duration now, std::size_t count);
  void complete_command(Duration now);
  void load_protocol(std::uint8_t rx, std::uint8_t tx);
  void recognise_coding(std::uint8_t written_address);
  std::uint8_t eeprom_byte(std::size_t address) const;
  void finish();
  void enter(Phase phase, Duration next_event);
  void run_event();

  // The radio.
  void start_air_command(Duration now, std::uint8_t code);
  void begin_sending(Duration now);
  void send_next_byte();
  void end_sending(Duration now);
  void start_receiver(Duration now);
  void begin_listening(Duration now);
  void begin_receiving(Duration now);
  void receive_next_byte(Duration now);
  void end_receiving(Duration now, bool cut_off);
  void lose_carrier(Duration now);
  bool transmitter_set_up() const;
  bool receiver_set_up_for(const Reception& reply) const;
  bool detects_collision() const;
  Duration tx_time_after(std::size_t bytes, bool closed) const;

  ReaderSetup setup_;
  std::uint64_t seed_;
  SeededRandom random_;
  Field& field_;
  Violations& violations_;

  bool powered_down_ = true;
  std::optional<Duration> powered_down_at_;
  Duration ready_at_{};
  std::array<std::uint8_t, 128> registers_{};
  ReaderTimers timers_;

  std::array<std::uint8_t, fifo_memory> fifo_{};
  std::size_t fifo_head_ = 0;
  std::size_t fifo_size_ = 0;
  std::size_t fifo_skew_ = 0;
  bool fifo_underflowed_ = false;

  Phase phase_ = Phase::idle;
  Duration next_event_ = never;
  std::array<std::uint8_t, 4> arguments_{};
  std::uint8_t tx_protocol_ = 0;
  std::uint8_t rx_protocol_ = 0;

  Bytes request_;
  Duration tx_start_{};
  std::optional<Duration> tx_end_;
  std::optional<Duration> rx_end_;
  const Reception* reply_ = nullptr;
  std::size_t rx_next_ = 0;     ///< The next byte of the reply to reach the FIFO.
  std::size_t rx_deliver_ = 0;  ///< How many will.
  std::size_t rx_lag_ = 0;      ///< Bytes held back in case they are the CRC.
};

}  // namespace cellbench::sim
