#include <algorithm>

#include "fleet.hpp"

namespace cellbench::gateway {
namespace {

using namespace testing;

struct RunningEndSystem {
  RunningEndSystem() { reopen(); }
  void reopen(const mcu::KeySet& keys = fleet_keys()) { end_system.emplace(path, keys.end_system); }
  std::vector<Receipt> take(const std::vector<Bytes>& records) { return end_system.value().take(records); }
  Passport passport() const { return end_system.value().archive().passport(1); }
  std::vector<Bytes> stored(std::uint16_t unit = 1) const { return stored_blocks(end_system.value(), unit); }

  TempDir folder;
  std::filesystem::path path = folder / "end-system.db";
  std::optional<EndSystem> end_system;
  std::vector<Bytes> log = log_of(1, 5);
};

mcu::KeySet strangers_keys() {
  SeededRandom random(2, "stranger");
  return mcu::KeySet::generate(random);
}

TEST_CASE_METHOD(RunningEndSystem, "a log is confirmed, stored sealed, and drawn") {
  CHECK(take(log) == receipts_of(log));
  CHECK(stored() == blocks_of(log));
  const Passport shown = passport();
  CHECK(shown.chain_state() == "intact");
  CHECK(shown.count(tally::samples) == 5);
  CHECK(shown.time_ms.high == 400);
  CHECK(shown.faults.empty());
  REQUIRE(shown.cells.at(0).points.size() == 5);
  CHECK(shown.cells.at(0).points.back().x == 400);
  CHECK(shown.cells.at(0).points.back().y == Approx(3.7));
  CHECK(shown.temperature.at(1).points.at(0).y == Approx(25));
}

TEST_CASE_METHOD(RunningEndSystem, "a duplicate is confirmed and dropped, also after a restart") {
  take({log[0], log[1], log[1]});
  reopen();
  CHECK(take(log) == receipts_of(log));
  CHECK(stored() == blocks_of(log));
  CHECK(passport().count(tally::duplicates) == 2);
  CHECK(passport().count(tally::samples) == 5);
}

TEST_CASE_METHOD(RunningEndSystem, "a gap shows until its late blocks fill it") {
  take({log[0], log[1], log[4], log[5]});
  const Passport holed = passport();
  CHECK(holed.chain_state() == "gaps");
  REQUIRE(holed.gaps.size() == 1);
  CHECK(holed.gaps[0].first == 1);
  CHECK(holed.gaps[0].count == 2);
  take({log[3], log[2]});
  CHECK(passport().chain_state() == "intact");
  CHECK(passport().count(tally::late) == 2);
  CHECK(stored() == blocks_of(log));
}

TEST_CASE_METHOD(RunningEndSystem, "blocks that come before their envelope wait for it") {
  CHECK(take(blocks_of(log)).size() == 5);
  CHECK(stored().empty());
  CHECK(passport().count(tally::unknown_key) == 5);
  reopen();
  take({log[0]});
  CHECK(stored() == blocks_of(log));
  CHECK(passport().count(tally::unknown_key) == 0);
}

TEST_CASE_METHOD(RunningEndSystem, "the order and number of arrivals do not change what is stored") {
  const std::vector<Bytes> first = log_of(1, 150);
  const std::vector<Bytes> second = log_of(2, 70);
  std::vector<Bytes> pool;
  for (const std::vector<Bytes>* each : {&first, &second, &first})
    pool.insert(pool.end(), each->begin(), each->end());
  SeededRandom random(GENERATE(1U, 2U, 3U), "order");
  for (std::size_t left = pool.size(); left > 1; --left) std::swap(pool[left - 1], pool[random.below(left)]);
  for (Records rest = pool; !rest.empty();) {
    const std::size_t count = std::min<std::size_t>(rest.size(), 1 + random.below(80));
    CHECK(end_system.value().take(rest.first(count)).size() == count);
    rest = rest.subspan(count);
  }
  CHECK(stored(1) == blocks_of(first));
  CHECK(stored(2) == blocks_of(second));
  CHECK(passport().count(tally::samples) == 150);
  CHECK(passport().chain_state() == "intact");
}

TEST_CASE_METHOD(RunningEndSystem, "no altered byte gets a block stored or the true one confirmed") {
  std::vector<Bytes> altered(log[1].size(), log[1]);
  for (std::size_t place = 0; place < altered.size(); ++place) altered[place][place] ^= 1U;
  take({log[0]});
  CHECK(take(altered) == receipts_of(altered));
  CHECK(stored().empty());
  const Tallies totals = end_system.value().archive().totals();
  CHECK(totals.at("forged") + totals.at("unknown_key") + totals.at("malformed") == std::ssize(altered));
  take(log);
  CHECK(stored() == blocks_of(log));
}

TEST_CASE_METHOD(RunningEndSystem, "a stranger's log in a unit's name stays out of its passport") {
  take(log);
  take(log_of(1, 8, 2500, strangers_keys()));
  CHECK(stored() == blocks_of(log));
  CHECK(passport().count(tally::forged) + passport().count(tally::unknown_key) == 9);
}

TEST_CASE_METHOD(RunningEndSystem, "a clone's block under a used serial is set aside") {
  take(log);
  take({log_of(1, 1, 3000)[1]});
  CHECK(stored() == blocks_of(log));
  CHECK(passport().count(tally::conflicting) == 1);
}

TEST_CASE_METHOD(RunningEndSystem, "a block that was altered in the store is not shown") {
  take(log);
  log[1].back() ^= 1U;
  CHECK(store::Database(path).change("UPDATE blocks SET record = ? WHERE serial = 0", {log[1]}) == 1);
  CHECK(code_of([&] { passport(); }) == "store_failed");
}

TEST_CASE_METHOD(RunningEndSystem, "a log that came under the wrong key opens under the right one") {
  reopen(strangers_keys());
  take(log);
  CHECK(stored().empty());
  reopen();
  CHECK(stored() == blocks_of(log));
  CHECK(code_of([&] { reopen(strangers_keys()); }) == "bad_usage");
}

}  // namespace
}  // namespace cellbench::gateway
