#include <condition_variable>
#include <future>
#include <latch>
#include <set>

#include "daemon/passport/gateway.hpp"
#include "daemon/passport/steps/tap.hpp"
#include "fleet.hpp"

namespace cellbench::gateway {
namespace {

using namespace testing;

/// A thread can wait here for the gateway's worker. The lock is taken at one stage only, so that it hides few
/// races from the thread sanitizer.
class Confirmations {
 public:
  void note(Stage stage, const Receipt& receipt) {
    if (stage != Stage::confirmed) return;
    const std::scoped_lock lock(mutex_);
    receipts_.insert(receipt);
    changed_.notify_all();
  }
  /// The limit only keeps a broken gateway from hanging the test.
  bool await(const Bytes& record) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, 120s, [&] { return receipts_.contains(receipt_of(record)); });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::set<Receipt> receipts_;
};

TEST_CASE("feeders, the worker, a second intake and a reader share a gateway and an end system",
          "[threads]") {
  constexpr std::uint16_t units = 3;
  constexpr std::size_t blocks = 40;
  std::vector<std::vector<Bytes>> logs;
  for (std::uint16_t unit = 1; unit <= units; ++unit) logs.push_back(log_of(unit, blocks));
  const TempDir folder;
  const bus::VirtualClock clock;
  Confirmations confirmations;
  EndSystem end_system(folder / "end-system.db", fleet_keys().end_system);
  {
    auto owned_tap = std::make_unique<Tap>(direct_uplink(end_system), SeededRandom(1, "attacker"));
    Tap& tap = *owned_tap;
    Gateway gateway(
        folder / "spool.db", 1000, std::move(owned_tap),
        [&](Stage stage, const Receipt& receipt) { confirmations.note(stage, receipt); }, clock);
    gateway.start();

    // Each feeder waits for the worker every few records, so the worker runs while the others are feeding.
    std::latch start(units + 1);
    const auto feed = [&](const std::vector<Bytes>& log) {
      start.arrive_and_wait();
      for (std::size_t index = 0; index < log.size(); ++index) {
        gateway.accept({&log[index], 1});
        if (index % 8 == 0 && !confirmations.await(log[index])) return false;
        if (index % 8 == 3) gateway.retry();
        if (index % 8 == 5) tap.inject({&log[index], 1});
        if (index % 8 == 7) end_system.take({&log[index], 1});
      }
      return confirmations.await(log.back());
    };
    std::vector<std::future<bool>> feeders;
    feeders.reserve(units);
    for (const std::vector<Bytes>& log : logs)
      feeders.push_back(std::async(std::launch::async, feed, std::cref(log)));
    start.arrive_and_wait();
    bool consistent = true;
    for (std::future<bool>& feeder : feeders) {
      while (feeder.wait_for(0s) != std::future_status::ready) {
        const Tallies totals = end_system.archive().totals();
        consistent =
            consistent && totals.at("blocks") == totals.at("samples") && gateway.status().problem.empty();
      }
      CHECK(feeder.get());
    }
    CHECK(consistent);
    CHECK(gateway.status().accepted == units * (blocks + 1));
  }
  CHECK(Spool(folder / "spool.db", 1).size() == 0);
  for (std::uint16_t unit = 1; unit <= units; ++unit)
    CHECK(stored_blocks(end_system, unit) == blocks_of(logs[unit - 1]));
}

}  // namespace
}  // namespace cellbench::gateway
