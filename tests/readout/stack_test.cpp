// The whole stack, from a session down to MPSSE bytes, against the virtual bench.
#include <algorithm>
#include <numeric>

#include "daemon/readout/session.hpp"
#include "hil_adapters/virtual/sensor/bmp180.hpp"
#include "rig.hpp"
#include "tests/support/support.hpp"
#include "vectors.hpp"

namespace cellbench::readout {

using Catch::Contains;
using ncx3320::Mode;
using testing::code_of;
using testing::error_of;

namespace {

std::string start_error(const sim::BenchSetup& setup, const Options& options = {}) {
  Rig rig(setup, options);
  const std::string error = error_of([&] { rig.start(); });
  rig.session.reset();
  CHECK_FALSE(rig.bench.field_on());
  CHECK(rig.violations().empty());
  return error;
}

}  // namespace

TEST_CASE("the readout meets its targets in virtual time") {
  Rig rig;
  const Duration field_on = rig.clock.now();
  const SensorTag tag = rig.start();
  CHECK(tag.sampler().sample().temperature_degc == 25);
  CHECK(to_ms(rig.clock.now() - field_on) <= 220);
  CHECK(rig.ledger.floor() <= rig.clock.now() - field_on);

  for (const auto& [verify, least_rate] : {std::pair{Verify::last, 40}, std::pair{Verify::none, 50}}) {
    constexpr int count = 20;
    Sampler sampler = tag.sampler({verify});
    const bus::Ledger before = rig.ledger;
    const Duration start = rig.clock.now();
    for (int i = 0; i < count; ++i) sampler.sample();
    const double seconds = to_seconds(rig.clock.now() - start);
    CHECK(count / seconds >= least_rate);
    CHECK(seconds / to_seconds(rig.ledger.floor() - before.floor()) <= 1.05);
    CHECK(rig.ledger.usb_round_trips - before.usb_round_trips == count);
  }
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

TEST_CASE("every kind of sample is right with all delays at their bounds") {
  const Mode mode = GENERATE(Mode::batched, Mode::polled);
  const auto addressing = GENERATE(ntag5::Addressing::selected, ntag5::Addressing::addressed);
  const sim::TagBlock i2c_clock =
      GENERATE(sim::TagBlock{0x54, 0, 0x09, 0x02}, sim::TagBlock{0x54, 0, 0x7F, 0x7F});
  sim::BenchSetup setup = bench_with({.state = sim::TagState::factory,
                                      .config = {{0x3E, i2c_clock}},
                                      .harvest_ramp = 20ms,
                                      .eeprom_write = 19500us,
                                      .register_write = 19500us});
  setup.field.t1_cycles = GENERATE(4320, 4384);
  Rig rig(setup, {.configure_tags = true, .addressing = addressing}, mode);
  const SensorTag tag = rig.start();
  for (const Verify verify : {Verify::last, Verify::each, Verify::none}) {
    for (int oversampling = 0; oversampling <= 3; ++oversampling) {
      Sampler sampler = tag.sampler({verify, true, oversampling});
      const Sample whole = sampler.sample();
      CHECK(whole.temperature_degc == Approx(25).margin(0.1));
      CHECK(whole.pressure_pa.value() == Approx(101325).margin(5));
      CHECK(whole.verified == (verify != Verify::none));
      sampler.start();
      CHECK_FALSE(sampler.collect());
      CHECK(sampler.collect().value().pressure_pa == whole.pressure_pa);
    }
  }
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

TEST_CASE("set temperatures come back over the rated range") {
  Rig rig;
  Sampler sampler = rig.start().sampler();
  for (int step = 0; step <= 100; ++step) {
    const double set = -40 + 1.25 * step;
    rig.bench.sensor(0)->set_temperature(set);
    CHECK(sampler.sample().temperature_degc == Approx(set).margin(0.1));
  }
}

TEST_CASE("real sensors' numbers and real tags' signatures pass through the whole sequence") {
  auto tags = testing::signature_vectors();
  std::erase_if(tags, [](const auto& vector) { return vector.tag != "NTAG 5"; });
  std::size_t turn = 0;
  for (const auto& vector : testing::sensor_vectors()) {
    const auto c = bmp180::Calibration::parse(vector.calibration_registers());
    sim::TagSetup tag;
    const auto& identity = tags.at(turn++ % tags.size());
    std::copy(identity.uid.begin(), identity.uid.end(), tag.uid.begin());
    std::copy(identity.signature.begin(), identity.signature.end(), tag.signature.begin());
    tag.sensor = {.calibration = {{c.ac1, c.ac2, c.ac3, c.ac4, c.ac5, c.ac6, c.b1, c.b2, c.mb, c.mc, c.md}},
                  .raw_ut = vector.ut,
                  .raw_up = vector.up};
    Rig rig(bench_with(tag));
    const Sample sample = rig.start().sampler({Verify::last, true, vector.oversampling}).sample();
    CHECK(sample.trusted);
    CHECK(sample.temperature_degc == Approx(vector.temperature_degc).margin(vector.temperature_margin));
    CHECK(sample.pressure_pa.value() == Approx(vector.pressure_pa).margin(vector.pressure_margin));
  }
}

TEST_CASE("a factory tag is configured once, after its old blocks were handed over") {
  const auto setup = bench_with({.state = sim::TagState::factory});
  CHECK_THAT(start_error(setup), Contains("tag_not_configured") && Contains("configure_tags: true"));

  bool disk_full = true;
  std::vector<Reconfiguration> saved;
  Rig rig(setup, {.configure_tags = true, .before_configuring = [&](const Reconfiguration& plan) {
                    if (disk_full) fail(errors::write_failed, "The disk is full.");
                    saved.push_back(plan);
                  }});
  CHECK(code_of([&] { rig.start(); }) == "write_failed");
  CHECK(rig.bench.tag(0).eeprom_writes() == 0);

  disk_full = false;
  const AuthenticatedTag before = rig.session->authenticate();
  CHECK(rig.start().blocks_written() == 2);
  CHECK(code_of([&] { before.read_memory(0, 4); }) == "stale_handle");
  CHECK(rig.start().blocks_written() == 0);
  CHECK(rig.bench.tag(0).eeprom_writes() == 2);
  REQUIRE(saved.size() == 1);
  CHECK(to_hex(saved[0].before.config) == "0800FF00");
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

TEST_CASE("each fault of the set-up has its own code") {
  const auto with_sensor = [](const sim::SensorSetup& sensor) { return bench_with({.sensor = sensor}); };
  using Catch::StartsWith;
  CHECK_THAT(start_error({.tags = {}}), StartsWith("no_tag"));
  CHECK_THAT(start_error(bench_with({}, 5.6)), StartsWith("field_too_weak"));
  CHECK_THAT(start_error(bench_with({.vout_wired_to_vcc = false})), StartsWith("vcc_missing"));
  CHECK_THAT(start_error(bench_with({.config = {{0x37, {0x08, 0x02, 0xFF, 0}}}})),
             StartsWith("not_master_mode"));
  CHECK_THAT(start_error(bench_with({.config = {{0x3C, {1, 0, 1, 0}}}})), Contains("watchdog"));
  CHECK_THAT(start_error(bench_with({.model = sim::TagModel::ntp5312})), Contains("NTP5312"));
  CHECK_THAT(start_error(bench_with({.pull_ups = false})), Contains("pull-ups"));
  CHECK_THAT(start_error(bench_with({.sensor = std::nullopt})), StartsWith("sensor_absent"));
  CHECK_THAT(start_error(with_sensor({.chip_id = 0x58})), StartsWith("wrong_sensor") && Contains("BMP280"));
  CHECK_THAT(start_error(with_sensor({.calibration = {{.ac1 = 0}}})), StartsWith("bad_calibration"));
  CHECK(start_error(bench_with({.config = {{0x3D, {0x35, 0, 0, 0}}}})) == "no error");
  CHECK(start_error(
            bench_with(
                {.state = sim::TagState::factory, .config = {{0x3D, {0x35, 0, 0, 0}}}, .harvest_ramp = 20ms}),
            {.configure_tags = true}) == "no error");
}

TEST_CASE("harvesting can be tried again once the tag is closer") {
  Rig rig(bench_with({}, 5.6));
  CHECK(code_of([&] { rig.start(); }) == "field_too_weak");
  rig.bench.set_distance_cm(0, 2);
  CHECK(rig.session->harvest().supply().volts == 3.0);
}

TEST_CASE("a sensor or tag that goes away gives no reading") {
  const Verify verify = GENERATE(Verify::last, Verify::each);
  Rig rig;
  Sampler sampler = rig.start().sampler({verify});
  sampler.sample();
  sim::Bmp180& sensor = *rig.bench.sensor(0);
  sensor.set_connected(rig.clock.now(), false);
  CHECK(code_of([&] { sampler.sample(); }) == "sensor_absent");

  sensor.set_connected(rig.clock.now(), true);
  rig.clock.sleep_for(bmp180::start_up_time);
  sampler.start();
  sensor.set_connected(rig.clock.now(), false);
  sensor.set_connected(rig.clock.now(), true);
  rig.clock.sleep_for(bmp180::start_up_time);
  CHECK(code_of([&] { sampler.collect(); }) == "sensor_reset");
  CHECK(sampler.sample().temperature_degc == 25);

  rig.bench.set_distance_cm(0, 100);
  CHECK(code_of([&] { sampler.sample(); }) == "tag_lost");
  rig.bench.set_distance_cm(0, 2);
  rig.clock.sleep_for(5ms);
  CHECK(code_of([&] { sampler.sample(); }) == "tag_reset");
  CHECK(rig.start().sampler().sample().temperature_degc == 25);
}

TEST_CASE("whichever frame is lost, the result is right or an error, and the field ends off") {
  const bool lose_request = GENERATE(false, true);
  for (std::size_t victim = 0;; ++victim) {
    CAPTURE(lose_request, victim);
    Rig rig(bench_with({.state = sim::TagState::factory}), {.configure_tags = true});
    rig.air.victim = victim;
    rig.air.lose_request = lose_request;
    const std::string code = code_of([&] {
      Sampler sampler = rig.start().sampler();
      for (const double set : {10, 60}) {
        rig.bench.sensor(0)->set_temperature(set);
        const Sample sample = sampler.sample();
        CHECK(sample.temperature_degc == set);
      }
    });
    CAPTURE(code);
    CHECK((code == "no error" || code == "tag_silent" || code == "tag_write_failed"));
    rig.session.reset();
    CHECK_FALSE(rig.bench.field_on());
    if (victim >= rig.air.count) {
      CHECK(victim > 40);
      break;
    }
  }
}

TEST_CASE("after a rejection the field is off and nothing more is sent") {
  const bool listed = GENERATE(false, true);
  sim::TagSetup forged;
  forged.signature[0] ^= 1;
  Options options;
  if (!listed) options.trust.uids.emplace();
  Rig rig(bench_with(forged), options);
  rig.session->discover();
  const std::size_t discovery = rig.air.count;
  CHECK(code_of([&] { rig.session->authenticate(); }) == (listed ? "bad_signature" : "unknown_uid"));
  CHECK(code_of([&] { rig.session->authenticate(); }) == "shut_down");
  CHECK(code_of([&] { rig.session->harvest(); }) == "shut_down");
  CHECK(code_of([&] { rig.session->discover(); }) == "shut_down");
  CHECK_FALSE(rig.bench.field_on());
  CHECK(rig.air.count - discovery == (listed ? 2 : 0));

  options.trust.on_failure = trust::OnFailure::warn;
  Rig lenient(bench_with(forged), options);
  CHECK_FALSE(lenient.start().sampler().sample().trusted);
  CHECK(lenient.session->field().saw_untrusted_tag());
}

TEST_CASE("with several tags each handle reaches its own") {
  const Uid cold(0xE004015800000011);
  const Uid warm(0xE004015800000021);
  Rig rig({.tags = {{test_tag(cold, 5)}, {test_tag(warm, 45)}}}, {.trust = {.virtual_bench = true}});
  CHECK_THAT(error_of([&] { rig.start(); }), Contains("several_tags") && Contains(warm.to_string()));
  CHECK(code_of([&] { rig.start(Uid(0xE004015800000031)); }) == "no_tag");
  Sampler first = rig.start(cold).sampler();
  Sampler second = rig.start(warm).sampler();
  first.start();
  second.start();
  CHECK(first.collect().value().temperature_degc == 5);
  CHECK(second.collect().value().temperature_degc == 45);
  CHECK(rig.session->sensor("measure", cold).sampler()->sample()[0] == 5);
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

TEST_CASE("a step out of order names what is missing") {
  Rig rig;
  Session& session = *rig.session;
  CHECK_THAT(error_of([&] { session.authenticate(); }), Contains("`authenticate` needs `discover`"));
  session.discover();
  session.authenticate();
  CHECK_THAT(error_of([&] { session.sensor("measure"); }),
             Contains("step_missing: `measure` needs `harvest`, `init_tag`, `init_sensor`"));
  Sampler sampler = rig.start().sampler();
  session.field().off();
  session.discover();
  CHECK_THAT(error_of([&] { session.harvest(); }),
             Contains("needs `authenticate`") && Contains("has been off"));
  rig.session.reset();
  CHECK(code_of([&] { sampler.sample(); }) == "stale_handle");
}

TEST_CASE("SRAM and user memory keep what is written, at any offset") {
  Rig rig;
  const SensorTag tag = rig.start();
  Bytes pattern(ntag5::sram_size);
  std::iota(pattern.begin(), pattern.end(), 0);
  tag.write_sram(0, pattern);
  tag.write_sram(7, Bytes{0xAA, 0xBB});
  pattern[7] = 0xAA;
  pattern[8] = 0xBB;
  CHECK(tag.read_sram(0, pattern.size()) == pattern);

  Bytes memory = tag.read_memory(0, ntag5::memory_size);
  for (const std::size_t offset : {1, 1019, 2034}) {
    tag.write_memory(offset, ByteView(pattern).first(10));
    std::copy_n(pattern.begin(), 10, &memory[offset]);
  }
  CHECK(tag.read_memory(0, ntag5::memory_size) == memory);
  CHECK(to_hex(rig.bench.tag(0).user_block(0x100)) == "0506AABB");
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

}  // namespace cellbench::readout
