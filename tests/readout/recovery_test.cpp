// Recovery and schedules, on the virtual bench.
#include "daemon/readout/probe.hpp"
#include "daemon/readout/schedule.hpp"
#include "hil_adapters/virtual/sensor/bmp180.hpp"
#include "rig.hpp"

namespace cellbench::readout {

using testing::code_of;

namespace {

constexpr double far_away_cm = 100;
using Exchanges = std::span<iso15693::Exchange>;

/// One tag that is ready to be sampled. `while_paused` runs in each pause before a retry.
struct Sampled : Rig {
  explicit Sampled(const sim::BenchSetup& setup = {}, Sampling sampling = {.verify = Verify::each},
                   Options options = {}, PlantedBugs bugs = {})
      : Rig(setup, on_virtual_bench(std::move(options))),
        uid((session->field().plant(bugs), start().uid())),
        recovery(*session, clock,
                 {.sleep =
                      [this](Duration time) {
                        clock.sleep_for(time);
                        if (while_paused) while_paused();
                      },
                  .on_recovered = [this](const Incident& incident) { incidents.push_back(incident); }}),
        probe(*session, recovery, "test", uid, sampling) {}

  static Options on_virtual_bench(Options options) {
    options.trust.virtual_bench = true;
    return options;
  }
  void move(std::size_t tag, double distance_cm) {
    bench.set_distance_cm(tag, distance_cm);
    clock.sleep_for(20ms);
  }

  std::function<void()> while_paused;
  std::vector<Incident> incidents;
  Uid uid;
  Recovery recovery;
  TagProbe probe;
};

/// A genuine tag at 25 degC, and out of range a forged one with its UID at 60 degC.
sim::BenchSetup bench_with_impostor() {
  const Uid uid = Uid::parse("E004015800000001").value();
  sim::TagSetup forged = test_tag(uid, 60);
  forged.signature[0] ^= 1;
  return {.tags = {{test_tag(uid, 25), 2}, {forged, far_away_cm}}};
}

}  // namespace

TEST_CASE("whichever frame of a sample is lost, one retry gives the new value") {
  const bool lose_request = GENERATE(false, true);
  const bool overlapped = GENERATE(false, true);
  Sampled rig({}, {.verify = Verify::each, .pressure = true, .oversampling = 3});
  rig.probe.sample();
  rig.air.lose_request = lose_request;
  constexpr std::size_t exchanges = 20;
  for (std::size_t i = 0; i < exchanges; ++i) {
    const double degrees = 30.0 + static_cast<double>(i);
    rig.bench.sensor(0)->set_temperature(degrees);
    rig.air.victim = rig.air.count + i;
    if (overlapped) rig.probe.start();
    const Measurement sample = rig.probe.sample();
    CHECK(sample.values[0] == Approx(degrees).margin(0.11));
    CHECK(sample.values[1] == Approx(101325).margin(5));
  }
  CHECK(rig.recovery.counts().retries == exchanges);
  CHECK(rig.recovery.counts().losses == 0);
  CHECK(rig.air.signature_reads == 1);
}

TEST_CASE("a tag that was away is authenticated before its next sample") {
  Sampled rig;
  const AuthenticatedTag earlier = rig.session->authenticated("test");
  rig.move(0, far_away_cm);
  rig.while_paused = [&] { rig.move(0, 2); };
  const Duration start = rig.clock.now();
  CHECK(rig.probe.sample().trusted);
  CHECK(rig.air.signature_reads == 2);
  CHECK(rig.recovery.counts().losses == 1);
  REQUIRE(rig.incidents.size() == 1);
  CHECK(rig.incidents[0].cause.code() == errors::tag_lost);
  CHECK(rig.incidents[0].gap == rig.clock.now() - start);
  CHECK(code_of([&] { earlier.read_memory(0, 4); }) == "stale_handle");
  CHECK_THAT(rig.violations(), Catch::Equals(""));
}

TEST_CASE("retries are bounded, and a later sample starts with authentication") {
  Sampled rig;
  rig.move(0, far_away_cm);
  CHECK(code_of([&] { rig.probe.sample(); }) == "tag_lost");
  CHECK(rig.recovery.counts().retries == 3);
  CHECK(rig.incidents.empty());
  rig.move(0, 2);
  CHECK(rig.probe.sample().values[0] == 25);
  CHECK(rig.air.signature_reads == 2);
}

TEST_CASE("a tag swapped between samples is not trusted") {
  const auto swap = [](Sampled& rig) {
    rig.probe.sample();
    rig.move(0, far_away_cm);
    rig.move(1, 2);
  };
  SECTION("shutdown") {
    Sampled rig(bench_with_impostor());
    swap(rig);
    CHECK(code_of([&] { rig.probe.sample(); }) == "bad_signature");
    CHECK(rig.recovery.counts().retries == 1);
    CHECK_FALSE(rig.bench.field_on());
  }
  SECTION("warn") {
    Sampled rig(bench_with_impostor(), {}, {.trust = {.on_failure = trust::OnFailure::warn}});
    swap(rig);
    CHECK_FALSE(rig.probe.sample().trusted);
  }
  SECTION("unless the bug is planted") {
    Sampled rig(bench_with_impostor(), {}, {}, {.no_second_authentication = true});
    swap(rig);
    const Measurement sample = rig.probe.sample();
    CHECK((sample.trusted && sample.values[0] == Approx(60).margin(0.11)));
  }
}

TEST_CASE("a tag that fell silent is not selected again behind its owner's back") {
  const Uid one = Uid::parse("E004015800000001").value();
  const Uid two = Uid::parse("E004015800000002").value();
  Rig rig({.tags = {{test_tag(one, 25), 2}, {test_tag(two, 25), 2}}}, Sampled::on_virtual_bench({}));
  const SensorTag other = rig.start(two);
  const SensorTag tag = rig.start(one);
  rig.bench.set_distance_cm(0, far_away_cm);
  CHECK(code_of([&] { tag.read_memory(0, 4); }) == "tag_lost");
  rig.bench.set_distance_cm(0, 2);
  rig.clock.sleep_for(20ms);
  other.read_memory(0, 4);
  CHECK(code_of([&] { tag.read_memory(0, 4); }) == "tag_reset");
}

TEST_CASE("the other planted bugs do their harm, and only on a virtual bench") {
  Sampled rig({}, {.verify = Verify::each}, {}, {.no_status_check = true, .no_field_off_guard = true});
  rig.probe.sample();
  rig.bench.sensor(0)->set_connected(rig.clock.now(), false);
  CHECK(rig.probe.sample().values[0] == 25);
  CHECK(rig.recovery.counts().retries == 0);
  rig.session->field().close();
  CHECK(rig.bench.field_on());

  Rig real;
  CHECK(code_of([&] { real.session->field().plant({.no_status_check = true}); }) == "bad_usage");
}

TEST_CASE("a challenge is fixed only once a weak part is planted, and the BMP180's wrapper takes bugs too") {
  Rig rig({}, Sampled::on_virtual_bench({.trust = {.aes = trust::AesPolicy{.fixed_challenge = true}}}));
  Field& field = rig.session->field();
  CHECK(field.policy().challenge() != field.policy().challenge());
  field.plant({});
  CHECK(field.policy().challenge() == ntag5::Challenge{});

  Sampled weak({}, {}, {}, {.no_status_check = true});
  Sampler sampler = weak.start().sampler();
  sampler.sample();
  weak.bench.sensor(0)->set_connected(weak.clock.now(), false);
  CHECK(sampler.sample().verified);
}

TEST_CASE("a calibration that was corrupted on its way is caught by each, and not by last") {
  const Verify verify = GENERATE(Verify::each, Verify::last);
  Sampled rig({}, {.verify = verify});
  rig.air.after_batch = [](Exchanges exchanges) {
    constexpr std::size_t calibration_reply_size = 25;
    constexpr std::size_t ac6_high_byte = 11;
    if (exchanges.back().reply.size() == calibration_reply_size) exchanges.back().reply[ac6_high_byte] ^= 1;
  };
  rig.session->init_sensor(Rig::default_sensor());
  rig.air.after_batch = nullptr;
  CHECK((rig.probe.sample().values[0] == 25) == (verify == Verify::each));
}

TEST_CASE("with each, no bit flipped in a reply after its CRC was checked changes a value") {
  Sampled rig;
  constexpr std::size_t exchanges = 10;
  constexpr std::size_t longest_reply = 5;
  for (std::size_t bit = 0; bit < exchanges * longest_reply * 8; ++bit) {
    bool flipped = false;
    rig.probe.wake();
    rig.air.after_batch = [&](Exchanges batch) {
      if (std::exchange(flipped, true)) return;
      REQUIRE(batch.size() == exchanges);
      Bytes& reply = batch[bit / 8 / longest_reply].reply;
      if (const std::size_t byte = bit / 8 % longest_reply; byte < reply.size()) reply[byte] ^= 1U << bit % 8;
    };
    CHECK(rig.probe.sample().values[0] == 25);
  }
  CHECK(rig.recovery.counts().retries >= 64);
}

TEST_CASE("a sensor that browns out before or during a sample gives no old value") {
  Sampled rig;
  rig.probe.sample();
  for (const bool between_start_and_fetch : {false, true}) {
    const double degrees = between_start_and_fetch ? 40 : 50;
    rig.bench.sensor(0)->set_temperature(degrees);
    if (between_start_and_fetch) rig.probe.start();
    rig.bench.sensor(0)->set_connected(rig.clock.now(), false);
    rig.bench.sensor(0)->set_connected(rig.clock.now(), true);
    if (between_start_and_fetch) rig.clock.sleep_for(bmp180::start_up_time);
    CHECK(rig.probe.sample().values[0] == Approx(degrees).margin(0.11));
  }
  CHECK(rig.recovery.counts().losses == 2);
}

TEST_CASE("an unplugged adapter is waited for as long as the policy says") {
  Sampled rig;
  const Duration back_at = rig.clock.now() + 1s;
  const Duration timeout = GENERATE(Duration(0s), Duration(500ms), Duration(2s));
  rig.air.before_batch = [&](Exchanges) {
    if (rig.clock.now() < back_at) fail(errors::adapter_lost, "unplugged");
  };
  Recovery recovery(*rig.session, rig.clock,
                    {.retries = 0, .wait_for_adapter = timeout, .reopen = [&] { rig.air.before_batch({}); }});
  TagProbe probe(*rig.session, recovery, "test", rig.uid, {});
  if (timeout > 1s) {
    CHECK(probe.sample().trusted);
    CHECK(rig.air.signature_reads == 2);
  } else {
    CHECK(code_of([&] { probe.sample(); }) == "adapter_lost");
    CHECK(to_ms(rig.clock.now() - (back_at - 1s)) == Approx(to_ms(timeout)).margin(1));
  }
}

TEST_CASE("a schedule keeps its grid, and counts what it misses") {
  Schedule schedule(5ms, 10ms);
  schedule.finish(15ms);
  CHECK((schedule.due() == 15ms && schedule.missed() == 0));
  schedule.finish(27ms);
  CHECK((schedule.due() == 25ms && schedule.missed() == 1));
  schedule.finish(58ms);
  CHECK((schedule.due() == 55ms && schedule.missed() == 4));
}

}  // namespace cellbench::readout
