// Faults that users of other software for these chips have reported, by their symptom.
// docs/field-reports.md has the sources, and the reports whose tests are elsewhere.
#include "rig.hpp"

namespace cellbench::testing {

using Catch::Contains;
using Catch::StartsWith;
using iso15693::Outcome;

namespace {

double temperature_with(const sim::SensorSetup& sensor, std::optional<double> pressure_pa = {},
                        int oversampling = 0) {
  sim::BenchSetup setup;
  setup.wired.sensor = sensor;
  TwoChannels rig(setup);
  const bmp180::Reading reading = bmp180::Sampler(rig.i2c, rig.clock, rig.ledger, bmp180::identify(rig.i2c),
                                                  {.pressure = true, .oversampling = oversampling})
                                      .sample();
  CHECK(reading.pressure_pa.value() == Approx(pressure_pa.value_or(sensor.pressure_pa)).margin(5));
  return reading.temperature_degc;
}

}  // namespace

TEST_CASE("I2C crawls at 70 bytes a second") {
  TwoChannels rig(wired_slave(0x02), 400'000);
  rig.wired.read_register(0xA0, 0);
  const std::uint64_t trips = rig.bench.usb_round_trips();
  const Duration start = rig.clock.now();
  rig.wired.write(ntag5::WiredArea::sram, 0, Bytes(256, 0x5A));
  CHECK(rig.bench.usb_round_trips() - trips == 1);
  CHECK(to_ms(rig.clock.now() - start) < 8);
}

TEST_CASE("reads of several bytes from the reader are wrong") {
  TwoChannels rig;
  CHECK(to_hex(rig.authenticate().read_memory(0, 12)) == "E14080090310D1010C55016E");
}

TEST_CASE("the reader has an error flag and nothing in its FIFO after a long request") {
  TwoChannels rig;
  const readout::PoweredTag tag = rig.authenticate().harvest();
  const Bytes data(256, 0xC3);
  tag.write_sram(0, data);
  CHECK(tag.read_sram(0, data.size()) == data);
  CHECK(rig.violations().empty());
}

TEST_CASE("the reader has a reply, but its FIFO is empty") {
  // IRQ0 as a real chip showed it: idle, and the FIFO's low alert.
  CHECK(ncx3320::Status{0x30, 0, 0, 0}.outcome(8) == Outcome::pending);
  CHECK(ncx3320::Status{0x30, 1, 0, 0}.outcome(8) == Outcome::no_reply);
}

TEST_CASE("a read loop overruns with a tag at the edge of range") {
  CHECK(ncx3320::Status{0x3C, 0, 0, 0}.outcome(8) == Outcome::framing_error);
}

TEST_CASE("the colliding byte is missing, or the UID is a blend of two") {
  sim::BenchSetup setup;
  setup.field.blend_collisions = GENERATE(false, true);
  setup.tags.resize(2);
  setup.tags[1].tag.uid[4] = 0x51;
  TwoChannels rig(setup);
  CHECK(rig.session.discover().uids ==
        std::vector{iso15693::Uid(0xE00401582AFC0300), iso15693::Uid(0xE004015851FC0300)});
}

TEST_CASE("the tag refuses I2C commands, and its bus is idle") {
  sim::BenchSetup setup;
  setup.tags[0].tag.config[0x37] = {0x08, 0x02, 0xFF, 0};
  TwoChannels rig(setup);
  CHECK(code_of([&] { rig.authenticate().harvest().init_tag(); }) == "not_master_mode");
}

TEST_CASE("session registers read FF over I2C, or differ from what NFC reads") {
  TwoChannels rig(wired_slave(0x02));
  const ntag5::Block over_air = rig.authenticate().chip().read_config(ntag5::block::config_in_force);
  CHECK(over_air[1] == 0x02);
  CHECK(to_hex(rig.wired.read(ntag5::WiredArea::registers, 0xA1, 4)) == to_hex(over_air));
}

TEST_CASE("a short SRAM write is never handed over") {
  TwoChannels rig(wired_slave(0x0A));
  rig.session.discover();
  const auto data_ready = [&] { return (rig.wired.read_register(0xA0, 0) & 0x20) != 0; };
  rig.wired.write(ntag5::WiredArea::sram, 0, Bytes(4, 1));
  CHECK_FALSE(data_ready());
  rig.wired.write(ntag5::WiredArea::sram, 0, Bytes(256, 1));
  CHECK(data_ready());
}

TEST_CASE("an extended read fails") {
  sim::BenchSetup setup;
  Bytes& memory = setup.tags[0].tag.user_memory;
  for (std::size_t i = 0; i < ntag5::memory_size; ++i) memory.push_back(static_cast<std::uint8_t>(i % 251));
  TwoChannels rig(setup);
  CHECK(rig.authenticate().read_memory(1500, 544) == Bytes(memory.begin() + 1500, memory.end()));
}

TEST_CASE("SRAM writes are not acknowledged") {
  TwoChannels rig(wired_slave(0x00));
  CHECK_THAT(error_of([&] { rig.wired.write(ntag5::WiredArea::sram, 0, Bytes(4)); }),
             StartsWith("wired_tag_refused") && Contains("37h"));
}

TEST_CASE("pass-through sticks while both sides poll") {
  TwoChannels rig(wired_slave(0x0B));
  rig.session.discover();
  const Duration start = rig.clock.now();
  CHECK_THAT(error_of([&] { rig.wired.read(ntag5::WiredArea::memory, 0, 4); }), Contains("pass-through"));
  CHECK(to_ms(rig.clock.now() - start) < 60);
}

TEST_CASE("the temperature jumps to -260 degC, and spoils the pressure") {
  // UT passes 32767 on the way.
  for (const double set : {29.5, 41.0, 47.0, 85.0})
    CHECK(temperature_with({.temperature_c = set}) == Approx(set).margin(0.1));
}

TEST_CASE("the pressure is far off, with the right temperature") {
  // The data sheet's example, on a bench whose own sensor has other calibration words.
  const sim::SensorCalibration example{408, -72, -14383, 32741, 32757, 23153, 6190, 4, -32768, -8711, 2868};
  CHECK(temperature_with({.calibration = example, .raw_ut = 27898, .raw_up = 23843}, 69964) == 15.0);
  for (int oversampling = 0; oversampling <= 3; ++oversampling) {
    CHECK(temperature_with({.pressure_pa = 97960}, {}, oversampling) == 25.0);
  }
}

}  // namespace cellbench::testing
