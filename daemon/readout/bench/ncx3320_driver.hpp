#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/ncx3320/settings.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/ftdi/url.hpp"
#include "hil_adapters/linux/buses.hpp"

namespace cellbench::bench {

struct ReaderConfig {
  /// At most one of these two is set, and neither for the virtual adapter.
  std::optional<ftdi::AdapterUrl> url;
  std::optional<kernel::SpidevSettings> spidev;
  ftdi::SpiSettings spi;
  ncx3320::Settings chip;
};

ReaderConfig reader_config(const DeviceEntry& entry);
Driver ncx3320_driver();

}  // namespace cellbench::bench
