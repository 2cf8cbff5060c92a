// These open the kernel's SPI and I2C buses.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "hil_adapters/bus/spi.hpp"

namespace cellbench::kernel {

struct SpidevSettings {
  std::string node;  ///< Such as /dev/spidev0.0, which also names the chip select.
  std::string gpio_chip;
  std::optional<unsigned> power_down_line;
  std::optional<unsigned> irq_line;
};

/// SPI through the kernel, with PDOWN high at first. It has no timed waits, because a kernel may stretch any
/// pause. Fails with `no_adapter`, `no_permission` or `adapter_busy`.
std::unique_ptr<bus::SpiBus> open_spidev(const SpidevSettings& settings, std::uint32_t clock_hz);

/// I2C through a node such as /dev/i2c-1, at the clock that the kernel has set. Messages joined by a repeated
/// START share one status. Fails with `no_adapter` or `no_permission`.
std::unique_ptr<bus::I2cBus> open_i2c_dev(const std::string& path, bus::Clock& clock, bus::Ledger& ledger);

}  // namespace cellbench::kernel
