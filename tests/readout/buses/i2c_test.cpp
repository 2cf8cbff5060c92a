// I2C over MPSSE, against a model that sees nothing but the edges on channel B.
#include "hil_adapters/base/random.hpp"
#include "rig.hpp"

namespace cellbench::testing {

using bus::I2cStatus;
using ntag5::WiredArea;

TEST_CASE("a wired sample is one round trip, at every clock and oversampling") {
  const std::uint32_t hz = GENERATE(10'000, 100'000, 400'000);
  sim::BenchSetup setup;
  setup.adapter.chip = GENERATE(bus::FtdiChip::ft2232h, bus::FtdiChip::ft4232h);
  setup.wired.sensor->temperature_c = -12.5;
  TwoChannels rig(setup, hz);
  const bmp180::Calibration calibration = bmp180::identify(rig.i2c);
  for (int oversampling = 0; oversampling <= bmp180::max_oversampling; ++oversampling) {
    bmp180::Sampler sampler(rig.i2c, rig.clock, rig.ledger, calibration,
                            {.pressure = true, .oversampling = oversampling});
    const std::uint64_t before = rig.bench.usb_round_trips();
    const bmp180::Reading reading = sampler.sample();
    CHECK(rig.bench.usb_round_trips() - before == 1);
    CHECK(reading.temperature_degc == Approx(-12.5).margin(0.1));
    CHECK(reading.pressure_pa.value() == Approx(101325).margin(5));
  }
  CHECK(rig.violations().empty());
}

TEST_CASE("each I2C message gets its own outcome, and the batch runs on") {
  TwoChannels rig(wired_slave(0x00));
  const auto batch = rig.i2c.prepare({{.address = 0x21, .write = {1}},
                                      {.address = 0x54, .write = hex("2000 01020304")},
                                      {.address = 0x77, .write = {0xD0}, .stop = false},
                                      {.address = 0x77, .read_size = 3}});
  const auto results = batch->run();
  CHECK(results[0].status == I2cStatus::address_nak);
  CHECK(results[1].status == I2cStatus::data_nak);
  CHECK(results[3].status == I2cStatus::ok);
  CHECK(to_hex(results[3].data) == "550206");
  CHECK(rig.violations().empty());
}

TEST_CASE("a bus without pull-ups is not taken for one that acknowledges everything") {
  sim::BenchSetup setup;
  setup.wiring.pull_ups = false;
  TwoChannels rig(setup);
  CHECK(rig.i2c.prepare({{.address = 0x21, .write = {1}}})->run()[0].status == I2cStatus::timeout);
}

TEST_CASE("an I2C batch that outgrows the adapter's FIFO is split") {
  TwoChannels rig({}, 400'000);
  std::vector<bus::I2cMessage> messages;
  for (int i = 0; i < 20; ++i) {
    messages.push_back({.address = 0x77, .write = {0xAA}});
    messages.push_back({.address = 0x77, .read_size = 250});
  }
  const auto batch = rig.i2c.prepare(messages);
  const auto results = batch->run();
  for (std::size_t i = 1; i < results.size(); i += 2)
    CHECK_THAT(to_hex(results[i].data), Catch::StartsWith("2388FB67"));
  CHECK(rig.violations().empty());
}

TEST_CASE("the wired bus works again after its adapter was lost") {
  TwoChannels rig;
  bmp180::identify(rig.i2c);
  rig.bench.set_plugged(false);
  CHECK(code_of([&] { bmp180::identify(rig.i2c); }) == "adapter_lost");
  rig.bench.set_plugged(true);
  CHECK(bmp180::identify(rig.i2c).ac1 == 9096);
}

TEST_CASE("what one side of a tag writes, the other reads") {
  TwoChannels rig(wired_slave(0x02), GENERATE(10'000, 400'000));
  Bytes data(40);
  SeededRandom(1, "test").fill(data);
  rig.wired.write(WiredArea::memory, 0xFC, data);
  const readout::AuthenticatedTag tag = rig.authenticate();
  CHECK(tag.read_memory(0xFC * ntag5::block_size, data.size()) == data);
  tag.chip().write_sram(216, data);
  CHECK(rig.wired.read(WiredArea::sram, 54, data.size()) == data);
  CHECK(rig.violations().empty());
}

TEST_CASE("a tag in master mode is reported as having no wired side") {
  sim::BenchSetup setup;
  setup.wired.tag = 0;
  TwoChannels rig(setup);
  CHECK_THAT(error_of([&] { rig.wired.read(WiredArea::memory, 0, 4); }),
             Catch::StartsWith("wired_tag_absent") && Catch::Contains("master mode"));
}

}  // namespace cellbench::testing
