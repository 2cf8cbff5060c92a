// A user's program, written against release 0.1.0. It must compile and pass as it is in every later release.
#include "daemon/readout/sequence.hpp"

#include <catch2/catch.hpp>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hil_adapters/chips/ncx3320/reader.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/virtual/bench.hpp"

namespace {

using namespace cellbench;

constexpr readout::Uid default_uid{0xE00401582AFC0300};

/// A reader on a virtual bench with one tag.
struct Desk {
  explicit Desk(const sim::TagSetup& tag = {})
      : bench(sim::BenchSetup{.tags = {{tag, 2}}}, clock),
        spi(bench.link(), clock, ledger),
        reader(spi, clock, ledger, stop, {.mode = ncx3320::Mode::batched}) {}

  bus::VirtualClock clock;
  bus::Ledger ledger;
  StopFlag stop;
  sim::VirtualBench bench;
  ftdi::MpsseSpi spi;
  ncx3320::Reader reader;
};

std::string code_thrown_by(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.code().name);
  }
  return "no error";
}

}  // namespace

TEST_CASE("0.1.0: the manual's example reads a temperature") {
  Desk desk({.sensor = sim::SensorSetup{.temperature_c = 31.5}});
  auto& [clock, ledger, stop, bench, spi, reader] = desk;
  const trust::Policy policy;
  {
    readout::Field field(reader, clock, ledger, {.trust = policy});  // Off when it goes out of scope.
    field.discover();
    auto tag = field.choose().authenticate().harvest({.volts = 3.0}).init_tag().init_sensor();
    auto sampler = tag.sampler({.verify = readout::Verify::last});
    double degrees = sampler.sample().temperature_degc;

    CHECK(degrees == Approx(31.5).margin(0.1));
    CHECK(bench.field_on());
  }
  CHECK_FALSE(bench.field_on());
  CHECK(bench.violations().list().empty());
}

TEST_CASE("0.1.0: each stage's handle does what it did") {
  Desk desk;
  readout::Field field(desk.reader, desk.clock, desk.ledger, {});
  CHECK(field.tags().uids.empty());
  CHECK(field.discover().uids == std::vector{default_uid});

  const readout::DiscoveredTag found = field.choose(default_uid);
  CHECK(found.uid() == default_uid);

  const readout::AuthenticatedTag tag = found.authenticate(ntag5::Addressing::addressed);
  CHECK(tag.uid() == default_uid);
  CHECK(tag.addressing() == ntag5::Addressing::addressed);
  CHECK(tag.trusted());
  CHECK(tag.verdict().key == "nxp-ntag5");
  CHECK(tag.signature()[0] == 0xA2);
  const Bytes data{1, 2, 3, 4};
  tag.write_memory(16, data);
  field.forget_selection();
  CHECK(tag.read_memory(16, 4) == data);

  const readout::PoweredTag powered = tag.harvest_as_configured(readout::Supply{.volts = 3.0});
  CHECK(powered.supply().volts == 3.0);
  CHECK(powered.blocks_written() == 0);
  CHECK(&powered.chip() == &tag.chip());
  powered.write_sram(8, data);
  CHECK(powered.read_sram(8, 4) == data);

  const readout::MasterTag master = powered.init_tag();
  CHECK(master.i2c_timing().clock_hz() > 100e3);
  const readout::SensorTag sensor = master.init_sensor();
  CHECK(sensor.calibration() == bmp180::identify(master.i2c()));
  CHECK(master.init_sensor(sensor.calibration()).sampler().sample().temperature_degc ==
        Approx(25).margin(0.1));

  const auto batch =
      master.i2c().prepare({{.address = 0x77, .write = {0xD0}}, {.address = 0x77, .read_size = 1}});
  const auto results = batch->run();
  REQUIRE(results[1].status == bus::I2cStatus::ok);
  CHECK(results[1].data[0] == 0x55);

  CHECK(field.time_on() > Duration::zero());
  CHECK_FALSE(field.saw_untrusted_tag());
  field.close();
  CHECK_FALSE(desk.bench.field_on());
}

TEST_CASE("0.1.0: a sample is taken whole or in parts") {
  Desk desk({.sensor = sim::SensorSetup{.temperature_c = -10, .pressure_pa = 90000}});
  readout::Field field(desk.reader, desk.clock, desk.ledger, {.addressing = ntag5::Addressing::selected});
  field.discover();
  const auto tag = field.choose().authenticate().harvest().init_tag().init_sensor();
  readout::Sampler sampler =
      tag.sampler(readout::Sampling{.verify = readout::Verify::each, .pressure = true, .oversampling = 3});

  const readout::Sample whole = sampler.sample();
  CHECK(whole.temperature_degc == Approx(-10).margin(0.1));
  CHECK(whole.pressure_pa.value_or(0) == Approx(90000).margin(5));
  CHECK(whole.verified);
  CHECK(whole.trusted);

  sampler.start();
  CHECK_FALSE(sampler.collect().has_value());
  CHECK(sampler.collect().value_or(readout::Sample{}).up == whole.up);
  sampler.start_last();
  CHECK(sampler.ready_at() > desk.clock.now());
  CHECK(sampler.collect().value_or(readout::Sample{}).ut == whole.ut);
  CHECK_FALSE(tag.sampler({.verify = readout::Verify::none}).sample().verified);

  CHECK(sampler.valid());
  field.off();
  CHECK_FALSE(sampler.valid());
  CHECK(code_thrown_by([&] { sampler.sample(); }) == errors::stale_handle.name);
}

TEST_CASE("0.1.0: handles end with a rest or a revocation") {
  Desk desk;
  readout::Field field(desk.reader, desk.clock, desk.ledger, {});
  field.discover();
  const auto first = field.choose().authenticate();
  field.rest();
  CHECK_FALSE(first.valid());
  const auto second = field.choose().authenticate();
  CHECK(second.valid());
  second.revoke();
  CHECK_FALSE(second.valid());
  CHECK(code_thrown_by([&] { field.choose(readout::Uid{0xE004015800000001}); }) == errors::no_tag.name);
}

TEST_CASE("0.1.0: a factory tag is configured only when that is allowed") {
  Desk desk({.state = sim::TagState::factory});
  readout::Options options;
  std::vector<readout::Reconfiguration> saved;
  options.before_configuring = [&](const readout::Reconfiguration& change) { saved.push_back(change); };
  {
    readout::Field field(desk.reader, desk.clock, desk.ledger, options);
    field.discover();
    CHECK(code_thrown_by([&] { field.choose().authenticate().harvest(); }) ==
          errors::tag_not_configured.name);
  }
  options.configure_tags = true;
  readout::Field field(desk.reader, desk.clock, desk.ledger, options);
  field.discover();
  const auto tag = field.choose().authenticate().harvest({.volts = 3.0, .milliamps = 4.0});
  REQUIRE(saved.size() == 1);
  CHECK(saved[0].uid == default_uid);
  CHECK(tag.blocks_written() > 0);
  CHECK(tag.blocks_written() == saved[0].changes.size());
}

TEST_CASE("0.1.0: the policy rejects a tag, or marks it") {
  Desk desk;
  trust::Policy policy;
  policy.uids = std::vector<Bytes>{};

  SECTION("shutdown") {
    readout::Field field(desk.reader, desk.clock, desk.ledger, {.trust = policy});
    field.discover();
    CHECK(code_thrown_by([&] { field.choose().authenticate(); }) == errors::unknown_uid.name);
    CHECK(code_thrown_by([&] { field.require_not_shut_down(); }) == errors::shut_down.name);
    CHECK_FALSE(desk.bench.field_on());
  }
  SECTION("warn") {
    policy.on_failure = trust::OnFailure::warn;
    readout::Field field(desk.reader, desk.clock, desk.ledger, {.trust = policy});
    field.discover();
    CHECK_FALSE(field.choose().authenticate().harvest().init_tag().init_sensor().sampler().sample().trusted);
    CHECK(field.saw_untrusted_tag());
  }
}

TEST_CASE("0.1.0: the header's other error codes keep their names") {
  CHECK(errors::several_tags.name == "several_tags");
  CHECK(errors::duplicate_uid.name == "duplicate_uid");
  CHECK(errors::not_master_mode.name == "not_master_mode");
  CHECK(errors::step_missing.name == "step_missing");
}
