#include <unistd.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <csignal>
#include <map>
#include <set>

#include "daemon/faults/campaign/plan.hpp"
#include "daemon/faults/campaign/trial.hpp"
#include "daemon/faults/campaign/workers.hpp"
#include "daemon/faults/schedule.hpp"

namespace cellbench {
namespace {

using faults::Kind;

/// An x for each transfer that is struck. They come once a millisecond, and every third has command 0xD2.
std::string strikes_of(const faults::Fault& fault, int transfers = 10) {
  faults::Schedule schedule;
  faults::Armed& armed = schedule.faults().emplace_back(fault, 0ms);
  std::string pattern;
  for (int i = 0; i < transfers; ++i) {
    schedule.advance(i * 1ms, [](Duration) {});
    armed.count(i * 1ms, Bytes{0x12, static_cast<std::uint8_t>(i % 3 == 2 ? 0xD2 : 0xD4)});
    pattern += armed.hits() ? 'x' : '.';
  }
  return pattern;
}

TEST_CASE("A fault strikes when its trigger says, for as long as it should") {
  CHECK(strikes_of({.kind = Kind::reply_lost, .for_transfers = 1}) == "x.........");
  CHECK(strikes_of({.kind = Kind::reply_lost, .transfer = 4, .for_transfers = 2}) == "...xx.....");
  CHECK(strikes_of({.kind = Kind::reply_lost, .after = 2500us, .transfer = 2, .for_time = 3ms}) ==
        "....xxx...");
  CHECK(strikes_of({.kind = Kind::reply_lost, .transfer = 2, .command = 0xD2}) == ".....x..x.");
  CHECK(strikes_of({.kind = Kind::tag_removed, .command = 0xD2}) == "..xxxxxxxx");
  CHECK(strikes_of({.kind = Kind::tag_removed, .after = 1500us, .for_time = 2ms}) == "..xx......");
  CHECK(strikes_of({.kind = Kind::tag_removed, .after = 1500us, .for_transfers = 3}) == "..xxx.....");
}

TEST_CASE("A rate is kept, and follows from the seed") {
  faults::Fault fault{.kind = Kind::bit_flip, .rate = 0.1, .for_transfers = 1};
  const std::string pattern = strikes_of(fault, 10'000);
  CHECK(std::ranges::count(pattern, 'x') == Approx(1000).margin(120));
  CHECK(strikes_of(fault, 10'000) == pattern);
  ++fault.seed;
  CHECK(strikes_of(fault, 10'000) != pattern);
}

TEST_CASE("The walk strikes every transfer once with each kind, on each tag that it fits") {
  const campaign::Extent extent{
      .exchanges = 5, .round_trips = 3, .eeprom_writes = 2, .tags = 0b11, .sensors = 0b10};
  const campaign::Plan plan(extent, {Kind::bit_flip, Kind::unplug, Kind::torn_write, Kind::data_nak}, true, 7,
                            1);
  REQUIRE(plan.walk_size() == 5 + 3 + 2 * 2 + 5);
  CHECK(plan.size() == plan.walk_size() + 7);
  std::set<std::string> seen;
  for (std::uint64_t number = 0; number < plan.walk_size(); ++number) {
    const std::string text = fault_texts(plan.trial(number)).at(0);
    seen.insert(text.substr(0, text.find(", seed")));
  }
  CHECK(seen.size() == plan.walk_size());
  CHECK(seen.contains("{kind: data_nak, tag: 2, transfer: 5, for: 1"));
}

TEST_CASE("Shrinking keeps only what the failure needs") {
  const campaign::Trial big{.faults = {{Kind::delay, {{"time", "3 ms"}}},
                                       {Kind::jamming, {{"rate", "5 %"}, {"for", "ever"}}},
                                       {Kind::bit_flip, {{"transfer", "7"}}}},
                            .seed = 99};
  const campaign::Trial least = shrink(big, 20, [](const campaign::Trial& trial) {
    return trial.steps.value_or(20) >= 7 &&
           std::ranges::count(trial.faults, Kind::jamming, &campaign::FaultStep::kind) == 1;
  });
  CHECK(fault_texts(least) == std::vector<std::string>{"{kind: jamming, for: 1}"});
  CHECK(least.steps == 7U);
  CHECK(least.seed == 1);
}

TEST_CASE("A run that crashes or hangs is reported, and the others are still made") {
  using campaign::Check;
  const auto work = [](std::uint64_t number) {
    if (number == 2) std::raise(SIGKILL);
    if (number == 3) throw std::logic_error("out of order");
    if (number == 4) _exit(0);
    while (number == 7 && getppid() > 0) continue;
    return campaign::Outcome{.values_checked = number};
  };
  std::map<std::uint64_t, Check> failed;
  std::uint64_t sum = 0;
  campaign::run_in_workers(12, {.jobs = 2, .cpu_limit = 500ms}, StopFlag(), work,
                           [&](std::uint64_t number, const campaign::Outcome& outcome) {
                             if (outcome.failed != Check::none) failed[number] = outcome.failed;
                             sum += outcome.values_checked;
                             return true;
                           });
  CHECK(failed == std::map<std::uint64_t, Check>{
                      {2, Check::crash}, {3, Check::crash}, {4, Check::crash}, {7, Check::hang}});
  CHECK(sum == 1 + 5 + 6 + 8 + 9 + 10 + 11);
}

}  // namespace
}  // namespace cellbench
