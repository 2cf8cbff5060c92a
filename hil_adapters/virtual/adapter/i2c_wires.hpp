// The wired I2C bus, after NXP's UM10204.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "hil_adapters/virtual/adapter/pins.hpp"
#include "hil_adapters/virtual/i2c.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

/// Every target on the bus as one, for a host that works in bytes.
class I2cWires final : public I2cTarget {
 public:
  explicit I2cWires(bool pull_ups) : pull_ups_(pull_ups) {}

  void add(I2cTarget& target) { targets_.push_back(&target); }
  bool pull_ups() const { return pull_ups_; }

  void set_supply(Duration now, bool on) override;
  bool start(Duration now, std::uint8_t address_byte) override;
  bool write(Duration now, std::uint8_t byte) override;
  std::uint8_t read(Duration now) override;
  void stop(Duration now) override;

 private:
  bool pull_ups_;
  std::vector<I2cTarget*> targets_;
};

/// The bus on an adapter's pins: SCL on AD0, and SDA on AD1 and AD2. It sees nothing but edges.
/// Without pull-ups, a line that nobody drives high is low.
class I2cPins final : public PinDevice {
 public:
  I2cPins(I2cWires& wires, Violations& violations) : wires_(wires), violations_(violations) {}

  void drive(Duration at, const PinDrive& pins) override;
  std::uint16_t sense(Duration at) override;
  void shift_bytes(const Clocking& how, ByteView out, std::span<std::uint8_t> in) override;
  bool shift_bit(const Clocking& how, bool out) override;
  void idle_clocks(const Clocking& how, std::uint64_t count) override;

 private:
  enum class Phase { idle, address, writing, reading, ignoring };

  bool host_allows_high(std::uint16_t line) const;
  bool host_drives_high(std::uint16_t line) const;
  bool sda() const;
  /// Follows the lines to what the pins now make them.
  void settle(Duration at);
  void clock_rose(Duration at);
  void clock_fell(Duration at);
  void data_moved_under_high_clock(Duration at, bool level);
  /// Reports the first mistake of a transfer.
  void complain(Duration at, std::string_view code, std::string_view message);

  I2cWires& wires_;
  Violations& violations_;
  PinDrive pins_;
  bool scl_ = true;
  bool sda_ = true;
  bool target_pulls_ = false;
  bool complained_ = false;

  Phase phase_ = Phase::idle;
  int clocks_ = 0;  ///< Rising edges in this byte; the ninth is the acknowledgement.
  std::uint8_t byte_ = 0;
  bool acknowledged_ = false;
};

}  // namespace cellbench::sim
