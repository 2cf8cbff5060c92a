#pragma once

#include <memory>

#include "daemon/readout/bench/port.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/bus/i2c.hpp"

namespace cellbench::bench {

/// A wired I2C bus: on an FTDI adapter, behind a device node, or else the virtual adapter's channel B.
class WiredDevice final : public Device {
 public:
  static constexpr std::string_view interface = "wired";

  /// Touches no hardware.
  WiredDevice(DeviceEntry entry, Bench& bench)
      : Device(std::move(entry)), bench_(bench), port_(bench, traces::Port::wired) {}

  /// Opens the bus unless it is open. It lasts until `reopen`.
  bus::I2cBus& bus();
  std::uint32_t clock_hz() const { return static_cast<std::uint32_t>(entry().keys["clock"].number()); }
  std::uint8_t tag_address() const { return entry().keys["tag_address"].as<std::uint8_t>(); }

  reports::Source source() const override {
    return has_virtual_tags(bench_.file()) ? reports::Source::virtual_bench : equipment_source();
  }
  /// Lets go of the adapter, which the next use opens again.
  void reopen() override;

 private:
  Bench& bench_;
  Port port_;
  std::unique_ptr<bus::I2cBus> bus_;
};

}  // namespace cellbench::bench
