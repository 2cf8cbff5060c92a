#pragma once

#include <optional>
#include <string>

#include "daemon/controller/keys/authority.hpp"
#include "daemon/controller/link/link.hpp"
#include "daemon/engine/bench/bench_file.hpp"

namespace cellbench::bench {

struct McuConfig {
  std::string port;  ///< It is empty for the virtual controller.
  unsigned baud = 0;
  mcu::LinkSettings link;
  std::uint16_t unit = 0;
  std::optional<mcu::KeySet> keys;
};

McuConfig mcu_config(const DeviceEntry& entry, const BenchFile& file);
Driver mcu_driver();

/// Declares a key that takes one of the baud rates that the serial ports know.
engine::Schema baud_schema(std::string help);
unsigned baud_of(const engine::Value& baud);

}  // namespace cellbench::bench
