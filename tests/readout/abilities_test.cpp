// The readout works round what a reader lacks, or refuses by name.
#include "daemon/readout/probe.hpp"
#include "hil_adapters/chips/iso15693/reader_driver.hpp"
#include "rig.hpp"

namespace cellbench::readout {
namespace {

using Catch::Contains;
using iso15693::Ability;
using iso15693::Exchange;
using iso15693::Outcome;

/// This driver books nothing itself, and really lacks the one ability. An NCx3320 does its work.
class LimitedReader final : public iso15693::ReaderDriver {
 public:
  LimitedReader(Rig& rig, bus::Ledger& ledger, Ability lacking)
      : ReaderDriver(rig.clock, ledger), chip_(rig.air), lacking_(lacking) {}

  bool can(Ability ability) const override { return ability != lacking_; }
  void field_on() override {
    chip_.field_on();
    on_ = true;
  }
  void field_off() override {
    if (can(Ability::field_control)) chip_.field_off();
    on_ = false;
  }
  bool field_is_on() const override { return on_; }

 private:
  std::size_t send(std::span<Exchange> exchanges, std::size_t first) override {
    Exchange& exchange = exchanges[first];
    REQUIRE((can(Ability::bare_eof) || !exchange.request.empty()));
    if (const auto& wait = exchange.not_before; wait && can(Ability::time_stamps))
      clock_.sleep_until(exchanges[wait->exchange].ended + wait->delay);
    Exchange alone = exchange;
    alone.not_before.reset();
    chip_.run_one(alone);
    exchange.outcome =
        can(Ability::collisions) || alone.outcome == Outcome::ok ? alone.outcome : Outcome::no_reply;
    exchange.reply = alone.reply;
    if (can(Ability::time_stamps)) std::tie(exchange.started, exchange.ended) = {alone.started, alone.ended};
    return first + 1;
  }

  iso15693::Transceiver& chip_;
  Ability lacking_;
  bool on_ = false;
};

struct LimitedRig : Rig {
  explicit LimitedRig(Ability lacking, const sim::BenchSetup& setup = {}, Options options = {})
      : Rig(setup), limited(*this, booked, lacking) {
    options.trust.virtual_bench = true;
    session.emplace(limited, clock, booked, std::move(options));
  }
  ~LimitedRig() { session.reset(); }

  bus::Ledger booked;
  LimitedReader limited;
};

sim::BenchSetup bench_with_uids(const std::vector<Uid>& uids) {
  sim::BenchSetup setup;
  setup.tags.clear();
  for (const Uid uid : uids) setup.tags.push_back({test_tag(uid, 25), 2});
  return setup;
}

// The first two share their slot in the first two rounds.
constexpr Uid twin{0xE004015800000121};
constexpr Uid other_twin{0xE004015800000221};
constexpr Uid loner{0xE004015800000335};

}  // namespace

TEST_CASE("a reader that lacks any one ability takes samples, and has their floor booked") {
  const auto floor_of_sample = [](Rig& rig, const bus::Ledger& ledger) {
    Sampler sampler = rig.start().sampler({.pressure = true, .oversampling = 3});
    const Duration before = ledger.floor();
    const Sample sample = sampler.sample();
    CHECK(sample.temperature_degc == 25);
    CHECK(sample.pressure_pa.value() == Approx(101325).margin(5));
    CHECK_THAT(rig.violations(), Catch::Equals(""));
    return (ledger.floor() - before).count();
  };
  LimitedRig rig(
      GENERATE(Ability::bare_eof, Ability::collisions, Ability::field_control, Ability::time_stamps));
  Rig whole;
  CHECK(floor_of_sample(rig, rig.booked) == floor_of_sample(whole, whole.ledger));
}

TEST_CASE("without a bare EOF, inventories of one slot find every tag and every copy") {
  LimitedRig rig(Ability::bare_eof, bench_with_uids({twin, other_twin, loner}));
  CHECK(rig.session->discover().uids == std::vector{twin, other_twin, loner});
  Exchange eof;
  CHECK_THAT(testing::error_of([&] { rig.limited.run_one(eof); }),
             Contains("reader_unable") && Contains("a bare EOF"));

  const sim::BenchSetup copies = bench_with_uids({twin, twin, loner});
  CHECK(LimitedRig(Ability::bare_eof, copies).session->discover().duplicates ==
        Rig(copies).session->discover().duplicates);
}

TEST_CASE(
    "without collision detection, only tags with a slot of their own are found, and the error says so") {
  LimitedRig three(Ability::collisions, bench_with_uids({twin, other_twin, loner}));
  CHECK(three.session->discover().uids == std::vector{loner});
  LimitedRig two(Ability::collisions, bench_with_uids({twin, other_twin}));
  CHECK_THAT(testing::error_of([&] { two.session->discover(); }), Contains("may take several tags for none"));
}

TEST_CASE("without field control, whatever must restart a tag is refused") {
  LimitedRig rig(Ability::field_control);
  const SensorTag tag = rig.start();
  CHECK_THAT(testing::error_of([&] { rig.limited.cycle_field(); }), Contains("field control"));
  CHECK_THAT(testing::error_of([&] { rig.session->field().off(); }), Contains("field control"));
  CHECK_FALSE(tag.valid());
  CHECK(rig.start().sampler().sample().temperature_degc == 25);
  CHECK(testing::code_of([&] { rig.session->rest(); }) == "reader_unable");
  CHECK_NOTHROW(rig.session->field().close());

  LimitedRig factory(Ability::field_control, bench_with({.state = sim::TagState::factory}),
                     {.configure_tags = true});
  CHECK_THAT(testing::error_of([&] { factory.start(); }), Contains("Configuring a tag needs field control"));
  CHECK(factory.bench.tag(0).eeprom_writes() == 0);
}

TEST_CASE("without field control, recovery authenticates again, and a rejection still ends the session") {
  LimitedRig rig(Ability::field_control);
  Recovery recovery(*rig.session, rig.clock, {});
  TagProbe probe(*rig.session, recovery, "test", rig.start().uid(), {});
  rig.air.before_batch = [&](std::span<Exchange>) {
    if (recovery.counts().retries < 2) rig.air.victim = rig.air.count;
  };
  CHECK(probe.sample().values[0] == 25);
  CHECK(rig.air.signature_reads == 2);

  LimitedRig strict(Ability::field_control, {}, {.trust = {.uids = std::vector<Bytes>{}}});
  CHECK(testing::code_of([&] { strict.start(); }) == "unknown_uid");
  CHECK(testing::code_of([&] { strict.start(); }) == "shut_down");
}

TEST_CASE("without time stamps, the host's clock brackets an exchange and keeps its waits") {
  LimitedRig rig(Ability::time_stamps);
  const Uid uid = rig.session->discover().uids.at(0);
  std::vector<Exchange> exchanges(2);
  for (Exchange& exchange : exchanges) iso15693::prepare_select(exchange, uid);
  exchanges[1].not_before = {0, 40ms};
  const Duration before = rig.clock.now();
  rig.limited.run(exchanges);
  CHECK(exchanges[0].started == before);
  CHECK(exchanges[1].started == exchanges[0].ended + 40ms);
  CHECK(exchanges[1].ended == rig.clock.now());
}

}  // namespace cellbench::readout
