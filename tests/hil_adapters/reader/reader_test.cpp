// The drivers against the virtual bench. Times are virtual.
#include "hil_adapters/chips/ncx3320/reader.hpp"

#include <algorithm>
#include <array>
#include <csignal>
#include <memory>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/iso15693/inventory.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/virtual/bench.hpp"
#include "tests/support/support.hpp"

namespace cellbench::ncx3320 {
namespace {

using iso15693::Exchange;
using iso15693::Outcome;
using iso15693::Target;
using iso15693::Uid;
using testing::code_of;
using testing::hex;

constexpr Uid rig_uid(0xE00401582AFC0300);
constexpr Target rig_tag = Target::selected();

struct Cost {
  double ms, floor_ms, device_wait_ms;
  std::uint64_t round_trips;
};

struct ReaderRig {
  explicit ReaderRig(Mode mode, const sim::BenchSetup& setup = {}, std::uint32_t hz = default_spi_clock_hz)
      : bench(setup, clock),
        spi(bench.link(), clock, ledger, {hz, {}}),
        owner(std::make_unique<Reader>(spi, clock, ledger, stop, Settings{.mode = mode, .antenna = {}})),
        reader(*owner) {}

  /// Also checks that no time is booked twice, and that nothing forbidden was done.
  Cost cost(const std::function<void()>& action) {
    const bus::Ledger before = ledger;
    const Duration start = clock.now();
    action();
    const Duration time = clock.now() - start;
    const Duration floor = ledger.floor() - before.floor();
    CHECK((floor + ledger.usb - before.usb + ledger.spi - before.spi).count() <= time.count());
    for (const auto& violation : bench.violations().list()) FAIL(violation.code << ": " << violation.message);
    return {to_ms(time), to_ms(floor), to_ms(ledger.device_wait - before.device_wait),
            ledger.usb_round_trips - before.usb_round_trips};
  }

  void select() {
    reader.field_on();
    iso15693::select(reader, rig_uid);
  }

  void power_sensor() {
    select();
    for (const std::uint8_t step : {0x08, 0x09}) {
      Exchange exchange;
      iso15693::prepare(exchange, rig_tag, 0xC1, {0xA7, step, 0, 0, 0}, 0);
      exchange.reply_delay_limit = iso15693::write_time_limit;
      reader.run_one(exchange);
      clock.sleep_for(40ms);
    }
  }

  bus::VirtualClock clock;
  bus::Ledger ledger;
  StopFlag stop;
  sim::VirtualBench bench;
  ftdi::MpsseSpi spi;
  std::unique_ptr<Reader> owner;
  Reader& reader;
};

std::array<Exchange, 5> sample_exchanges(std::uint8_t measurement, Duration conversion) {
  std::array<Exchange, 5> list;
  iso15693::prepare(list[0], rig_tag, 0xD4, {0x77, 0x01, 0xF4, measurement}, 0);
  iso15693::prepare(list[1], rig_tag, 0xD4, {0x77, 0x00, 0xF6}, 0);
  iso15693::prepare(list[2], rig_tag, 0xD5, {0x77, 0x01}, 0);
  iso15693::prepare(list[3], rig_tag, 0xC0, {0xAD, 0x00}, 4);
  iso15693::prepare(list[4], rig_tag, 0xD2, {0x00, 0x00}, 4);
  list[2].not_before = {0, conversion};
  return list;
}

TEST_CASE("the reader meets its timing targets") {
  ReaderRig rig(Mode::automatic);
  REQUIRE(rig.reader.mode() == Mode::batched);
  CHECK(rig.reader.warnings().empty());
  const Cost discovery = rig.cost([&] {
    rig.reader.field_on();
    CHECK(iso15693::inventory(rig.reader).uids == std::vector{rig_uid});
  });
  CHECK(discovery.ms < 35);

  rig.power_sensor();
  auto sample = sample_exchanges(0x2E, 4500us);
  const Cost first = rig.cost([&] { rig.reader.run(sample); });
  CHECK(first.ms < 1.06 * first.floor_ms);
  const Cost steady = rig.cost([&] { rig.reader.run(sample); });
  CHECK(std::all_of(sample.begin(), sample.end(), iso15693::succeeded));
  CHECK(steady.round_trips == 1);
  CHECK(steady.floor_ms == Approx(23.6).margin(0.02));
  CHECK(steady.ms < 24.7);

  Exchange sram;
  iso15693::prepare(sram, rig_tag, 0xD2, {0x00, 0x3F}, 256);
  const Cost read = rig.cost([&] { rig.reader.run_one(sram); });
  CHECK(iso15693::succeeded(sram));
  CHECK(read.ms == Approx(82.28).epsilon(0.02));
}

TEST_CASE("both modes work at the limits of t1, the SPI clock and USB") {
  const Mode mode = GENERATE(Mode::batched, Mode::polled);
  const std::uint32_t hz = GENERATE(least_spi_clock_hz, most_spi_clock_hz);
  sim::BenchSetup setup;
  setup.field.t1_cycles = GENERATE(4320, 4384);
  setup.usb_round_trip = GENERATE(0us, 250us, 3000us);
  setup.adapter.chip = bus::FtdiChip::ft232h;
  CAPTURE(to_string(mode), hz, setup.field.t1_cycles, setup.usb_round_trip.count());
  ReaderRig rig(mode, setup, hz);
  rig.cost([&] { rig.power_sensor(); });

  auto sample = sample_exchanges(0xF4, 25500us);
  for (int i = 0; i < 2; ++i) {
    const Cost cost = rig.cost([&] { rig.reader.run(sample); });
    CHECK(std::all_of(sample.begin(), sample.end(), iso15693::succeeded));
    CHECK(sample[2].started >= sample[0].ended + 25500us);
    CHECK(cost.device_wait_ms == Approx(25.5 - 4.67).margin(0.02));
  }

  // More than the adapter's FIFO holds.
  std::vector<Exchange> reads(6);
  for (Exchange& read : reads) iso15693::prepare(read, rig_tag, 0xD2, {0x00, 0x3F}, 256);
  rig.cost([&] { rig.reader.run(reads); });
  CHECK(std::all_of(reads.begin(), reads.end(), iso15693::succeeded));
}

TEST_CASE("inventories find 1 to 40 tags") {
  const Mode mode = GENERATE(Mode::batched, Mode::polled);
  sim::BenchSetup setup;
  setup.field.blend_collisions = GENERATE(false, true);
  setup.tags.resize(GENERATE(1, 2, 7, 40));
  SeededRandom random(setup.tags.size());
  std::vector<Uid> uids;
  for (auto& placed : setup.tags) {
    uids.emplace_back(0xE004015800000000 | (random.next() & 0xFFFFFF37));
    placed.tag.uid = uids.back().printed();
  }
  std::sort(uids.begin(), uids.end());
  ReaderRig rig(mode, setup);
  rig.cost([&] {
    rig.reader.field_on();
    CHECK(iso15693::inventory(rig.reader).uids == uids);
    iso15693::stay_quiet(rig.reader, uids[0]);
    CHECK(iso15693::inventory(rig.reader).uids.size() == uids.size() - 1);
    iso15693::reset_to_ready(rig.reader, Target::addressed(uids[0]));
    CHECK(iso15693::inventory(rig.reader).uids == uids);
  });
}

TEST_CASE("a write takes as long as the tag does, and reads back at both rates") {
  sim::BenchSetup setup;
  const Duration write_time = GENERATE(1ms, 19ms);
  setup.tags[0].tag.eeprom_write = write_time;
  ReaderRig rig(GENERATE(Mode::batched, Mode::polled), setup);
  rig.select();
  const Cost write = rig.cost([&] { iso15693::write_block(rig.reader, rig_tag, 300, hex("01 02 03 04")); });
  CHECK(write.ms - write.floor_ms < 2.5);
  CHECK(write.device_wait_ms < to_ms(write_time + 303us));
  rig.cost([&] {
    for (const auto rate : {iso15693::ReplyRate::fast, iso15693::ReplyRate::high}) {
      CHECK(iso15693::read_blocks(rig.reader, rig_tag, 300, 1, 4, rate) == hex("01 02 03 04"));
    }
    CHECK(iso15693::system_information(rig.reader, rig_tag).uid == rig_uid);
  });
}

TEST_CASE("a list goes on past silence and refusals") {
  sim::BenchSetup setup;
  setup.tags[0].tag.state = sim::TagState::factory;
  ReaderRig rig(GENERATE(Mode::batched, Mode::polled), setup);
  rig.select();
  std::array<Exchange, 4> list;
  iso15693::prepare(list[0], Target::addressed(Uid(0xE004015800000001)), 0x20, {0}, 4);
  iso15693::prepare(list[1], rig_tag, 0xD5, {0x77, 0x01}, 0);
  iso15693::prepare(list[2], rig_tag, 0xD5, {0x77, 0x01}, 0);
  iso15693::prepare(list[3], rig_tag, 0x20, {0}, 4);
  rig.cost([&] { rig.reader.run(list); });
  CHECK(list[0].outcome == Outcome::no_reply);
  CHECK(iso15693::refusal(list[1]) == 0x0F);
  CHECK(iso15693::refusal(list[2]) == 0x0F);
  CHECK(list[3].reply == hex("00 E1 40 80 09"));

  iso15693::prepare(list[0], rig_tag, 0x23, {0, 7}, 4);
  rig.reader.run_one(list[0]);
  CHECK(list[0].outcome == Outcome::overrun);
}

TEST_CASE("hardware that fails a check is polled, visibly") {
  sim::BenchSetup setup;
  SECTION("short waits") { setup.adapter.delay_scale = 0.97; }
  SECTION("long waits") { setup.adapter.delay_scale = 2; }
  SECTION("a FIFO that minds being overread") { setup.reader.empty_fifo_read = sim::EmptyFifoRead::corrupts; }
  CHECK(code_of([&] { const ReaderRig rig(Mode::batched, setup); }) == "batching_unavailable");
  ReaderRig rig(Mode::automatic, setup);
  CHECK(rig.reader.mode() == Mode::polled);
  CHECK(rig.reader.warnings().size() == 1);
  rig.cost([&] { rig.select(); });
}

TEST_CASE("a dead bus and a bad setting are named") {
  sim::BenchSetup setup;
  CHECK(code_of([&] { const ReaderRig rig(Mode::automatic, setup, 15'000'000); }) == "bad_reader_setting");
  setup.reader.presence = GENERATE(sim::ReaderPresence::absent, sim::ReaderPresence::silent);
  CHECK(code_of([&] { const ReaderRig rig(Mode::automatic, setup); }) == "reader_silent");
}

TEST_CASE("the field goes off whatever happens") {
  ReaderRig rig(GENERATE(Mode::batched, Mode::polled));
  CHECK(!rig.bench.field_on());
  rig.select();
  CHECK(rig.bench.field_on());
  SECTION("a stop request") {
    rig.stop.request(SIGINT);
    CHECK_THROWS_AS(iso15693::inventory(rig.reader), Stopped);
  }
  SECTION("a lost adapter") {
    rig.bench.set_plugged(false);
    CHECK(code_of([&] { iso15693::inventory(rig.reader); }) == "adapter_lost");
  }
  SECTION("a reset of the reader, which is noticed and can be recovered from") {
    bus::SpiBatch reset;
    reset.write({writing(Register::command), command::soft_reset});
    reset.wait(5ms);
    rig.spi.run(reset);
    CHECK(code_of([&] { iso15693::select(rig.reader, rig_uid); }) == "reader_silent");
    rig.select();
  }
  SECTION("a cycle of the field, which deselects the tag") {
    rig.cost([&] { rig.reader.cycle_field(); });
    CHECK(code_of([&] { iso15693::read_blocks(rig.reader, rig_tag, 0, 1); }) == "tag_silent");
  }
  rig.owner.reset();
  CHECK(!rig.bench.field_on());
}

}  // namespace
}  // namespace cellbench::ncx3320
