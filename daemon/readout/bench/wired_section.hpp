#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/ftdi/url.hpp"

namespace cellbench::bench {

/// The wired I2C bus: on an FTDI adapter, behind a device node, or else the virtual adapter's channel B.
struct WiredConfig {
  std::optional<ftdi::AdapterUrl> url;
  std::string node;
  std::uint32_t clock_hz = 0;
};

/// Empty if the bench has no such bus.
std::optional<WiredConfig> wired_config(const BenchFile& file);

}  // namespace cellbench::bench
