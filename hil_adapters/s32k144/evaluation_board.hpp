#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "hil_adapters/emulator/emulator.hpp"
#include "hil_adapters/emulator/terminal.hpp"
#include "hil_adapters/s32k144/peripheral.hpp"
#include "hil_adapters/virtual/i2c.hpp"

namespace cellbench::s32k144 {

/// What was seen on the pins. Each list keeps its first `capacity` entries.
struct Observations {
  static constexpr std::size_t capacity = 100'000;
  struct Pwm {
    Duration time;
    double duty;
    double hz;
  };

  std::vector<Pwm> pwm;
  /// For each time that the chip began to answer: the instructions since the host's last byte.
  std::vector<std::uint64_t> reply_instructions;
  std::uint64_t i2c_bytes = 0;
};

/// Wires the chip to a terminal and to a tag of the emulated bench, and holds it to real time.
class EvaluationBoard final : public Outside {
 public:
  EvaluationBoard(const Timebase& time, emulator::Terminal& terminal, emulator::Emulator& devices,
                  Observations& seen)
      : time_(time), terminal_(terminal), devices_(devices), seen_(seen) {}

  /// Wires up I2C and ED of the tag with that index, and its VCC if `supplied`.
  void connect(std::size_t tag, bool supplied);

  /// The chip's time so far counts as past.
  void start_pacing() { origin_ = Wall::now() - time_.now(); }
  /// Waits if the chip is ahead. If it is far behind, that time is given up, so a busy host slows the chip
  /// but does not make its timeouts expire.
  void keep_pace();

  unsigned host_baud() override { return terminal_.baud(); }
  std::optional<std::uint8_t> serial_receive() override;
  void serial_send(std::uint8_t byte) override;
  bool i2c_start(std::uint8_t address_byte) override;
  bool i2c_write(std::uint8_t byte) override;
  std::uint8_t i2c_read() override;
  void i2c_stop() override;
  bool tag_event_low() override;
  void show_pwm(double duty, double hz) override;

 private:
  using Wall = std::chrono::steady_clock;

  emulator::LiveBench& bench();
  std::pair<sim::I2cTarget&, Duration> wires();
  void synchronise(Duration lag_kept);

  const Timebase& time_;
  emulator::Terminal& terminal_;
  emulator::Emulator& devices_;
  std::optional<std::size_t> tag_;
  Observations& seen_;
  /// When the chip's time was zero.
  Wall::time_point origin_ = Wall::now();
  /// Kept through a transfer, since taking turns with the USB side for each byte would stall it.
  std::optional<emulator::HeldBench> held_;
  Duration held_until_{};
  std::optional<std::uint64_t> asked_at_;
};

}  // namespace cellbench::s32k144
