#pragma once

#include "daemon/readout/session.hpp"
#include "hil_adapters/chips/ncx3320/reader.hpp"
#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"
#include "hil_adapters/ftdi/mpsse_i2c.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/virtual/bench.hpp"
#include "tests/support/support.hpp"

namespace cellbench::testing {

/// The drivers on both channels of a virtual adapter.
struct TwoChannels {
  explicit TwoChannels(const sim::BenchSetup& setup = {}, std::uint32_t i2c_hz = 100'000)
      : bench(setup, clock),
        spi(bench.link(1), clock, ledger),
        reader(spi, clock, ledger, stop),
        session(reader, clock, ledger, {}),
        i2c(bench.link(2), clock, ledger, i2c_hz, "the test"),
        wired(i2c, clock, i2c_hz) {}

  readout::AuthenticatedTag authenticate() {
    session.discover();
    return session.authenticate();
  }

  std::string violations() {
    std::string text;
    for (const auto& violation : bench.violations().list())
      text += violation.code + ": " + violation.message + "\n";
    return text;
  }

  bus::VirtualClock clock;
  bus::Ledger ledger;
  StopFlag stop;
  sim::VirtualBench bench;
  ftdi::MpsseSpi spi;
  ncx3320::Reader reader;
  readout::Session session;
  ftdi::MpsseI2c i2c;
  ntag5::WiredTag wired;
};

/// One tag that is an I2C slave on the wired bus, with this CONFIG_1.
inline sim::BenchSetup wired_slave(std::uint8_t config_1) {
  sim::BenchSetup setup;
  setup.tags[0].tag.state = sim::TagState::factory;
  setup.tags[0].tag.config[0x37] = {0x08, config_1, 0xFF, 0};
  setup.tags[0].tag.sensor.reset();
  setup.wired.tag = 0;
  return setup;
}

}  // namespace cellbench::testing
