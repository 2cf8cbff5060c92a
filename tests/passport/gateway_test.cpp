#include "daemon/passport/gateway.hpp"

#include "daemon/passport/steps/tap.hpp"
#include "fleet.hpp"

namespace cellbench::gateway {
namespace {

using namespace testing;

/// The test reads here what the gateway sent, and writes what it will hear.
struct Wire {
  bool connected = true;
  bool busy = false;
  std::vector<Bytes> sent;
  Uplink::News news;
};

class WireUplink final : public Uplink {
 public:
  explicit WireUplink(Wire& wire) : wire_(wire) {}
  bool connected() const override { return wire_.connected; }
  bool busy() const override { return wire_.busy; }
  void send(Records records) override { wire_.sent.insert(wire_.sent.end(), records.begin(), records.end()); }
  News listen(Duration, const WakeSignal&) override { return std::exchange(wire_.news, {}); }
  std::string problem() const override { return wire_.connected ? "" : "unplugged"; }

 private:
  Wire& wire_;
};

struct WiredGateway {
  static constexpr std::size_t spool_limit = 1000;

  WiredGateway() { restart(); }
  void restart() {
    gateway.emplace(folder / "spool.db", spool_limit, std::make_unique<WireUplink>(wire), StageObserver(),
                    clock);
  }
  /// Lets the time pass, and returns what the gateway then sends in one turn.
  std::vector<Bytes> sent_after(Duration time) {
    clock.sleep_for(time);
    gateway.value().turn({});
    return std::exchange(wire.sent, {});
  }
  void confirm(Records records) {
    wire.news.receipts = receipts_of(records);
    gateway.value().turn({});
  }
  void accept(Records records) { gateway.value().accept(records); }
  Gateway::Status status() const { return gateway.value().status(); }

  TempDir folder;
  bus::VirtualClock clock;
  Wire wire;
  std::optional<Gateway> gateway;
};

/// The gateway never opens a record, so any bytes will do.
std::vector<Bytes> numbered(std::size_t count) {
  std::vector<Bytes> records;
  records.reserve(count);
  for (std::size_t number = 0; number < count; ++number)
    records.push_back({static_cast<std::uint8_t>(number >> 8), static_cast<std::uint8_t>(number)});
  return records;
}

TEST_CASE_METHOD(WiredGateway, "a record leaves the spool only with its own receipt") {
  const std::vector<Bytes> records = numbered(3);
  accept(records);
  CHECK(sent_after(0s) == records);
  CHECK(status().spooled == 3);
  confirm(std::vector<Bytes>{records[1], {0xFF}});
  confirm(std::vector<Bytes>{records[1]});
  CHECK(status().spooled == 2);
  CHECK(status().confirmed == 1);
  CHECK(sent_after(3s) == std::vector<Bytes>{records[0], records[2]});
  confirm(std::vector<Bytes>{records[2], records[0]});
  CHECK(sent_after(1h).empty());
  CHECK(status().spooled == 0);
  CHECK(status().accepted == 3);
  CHECK(status().sent == 5);
  CHECK(status().confirmed == 3);
}

TEST_CASE_METHOD(WiredGateway, "the wait for a receipt doubles from 2 s to 8 s, and a receipt resets it") {
  const std::vector<Bytes> records = numbered(2);
  accept(records);
  CHECK(sent_after(0s) == records);
  for (const Duration timeout : {2s, 4s, 8s, 8s}) {
    CHECK(sent_after(timeout).empty());
    CHECK(sent_after(1ms) == records);
  }
  confirm(std::vector<Bytes>{records[0]});
  CHECK(sent_after(2s).empty());
  CHECK(sent_after(1ms) == std::vector<Bytes>{records[1]});
}

TEST_CASE_METHOD(WiredGateway, "nothing is sent again while the uplink is still sending") {
  accept(numbered(2));
  CHECK(sent_after(0s).size() == 2);
  wire.busy = true;
  CHECK(sent_after(1h).empty());
  wire.busy = false;
  CHECK(sent_after(0s).size() == 2);
}

TEST_CASE_METHOD(WiredGateway, "a new connection or a retry sends the unconfirmed records at once") {
  accept(numbered(2));
  CHECK(sent_after(0s).size() == 2);
  wire.news.restarted = true;
  CHECK(sent_after(0s).empty());
  CHECK(sent_after(0s) == numbered(2));
  gateway.value().retry();
  CHECK(sent_after(0s) == numbered(2));
  CHECK(sent_after(0s).empty());
}

TEST_CASE_METHOD(WiredGateway, "the spool outlasts an outage and a restart, in order") {
  const std::vector<Bytes> records = numbered(5);
  accept(Records(records).first(2));
  CHECK(sent_after(0s).size() == 2);
  confirm(Records(records).first(1));
  wire.connected = false;
  accept(Records(records).subspan(2));
  CHECK(sent_after(1h).empty());
  CHECK(status().problem == "unplugged");
  restart();
  CHECK(status().spooled == 4);
  wire.connected = true;
  CHECK(sent_after(0s) == std::vector(records.begin() + 1, records.end()));
  confirm(records);
  restart();
  CHECK(status().spooled == 0);
}

TEST_CASE_METHOD(WiredGateway, "at most 768 records are unconfirmed on their way") {
  const std::vector<Bytes> records = numbered(spool_limit);
  accept(records);
  CHECK(sent_after(0s).size() == 768);
  CHECK(sent_after(1s).empty());
  confirm(Records(records).first(10));
  CHECK(sent_after(0s) == std::vector(records.begin() + 768, records.begin() + 778));
}

TEST_CASE_METHOD(WiredGateway, "a full spool takes no part of a batch") {
  accept(numbered(spool_limit - 1));
  CHECK(code_of([&] { accept(numbered(2)); }) == "spool_full");
  CHECK(status().accepted == spool_limit - 1);
  restart();
  CHECK(status().spooled == spool_limit - 1);
  accept(numbered(1));
  CHECK(status().spooled == spool_limit);
}

TEST_CASE_METHOD(WiredGateway, "one receipt confirms every copy of a record") {
  accept(numbered(1));
  accept(numbered(1));
  CHECK(sent_after(0s).size() == 2);
  confirm(numbered(1));
  CHECK(status().spooled == 0);
}

TEST_CASE_METHOD(WiredGateway, "a second gateway cannot use the same spool") {
  CHECK(code_of([&] { const Spool second(folder / "spool.db", 1); }) == "spool_in_use");
}

TEST_CASE("whatever happens to a block on its way, one timeout later the passport is whole") {
  const auto attack = GENERATE(mcu::Attack::tamper, mcu::Attack::replay, mcu::Attack::reorder,
                               mcu::Attack::drop, mcu::Attack::truncate);
  CAPTURE(mcu::attack_names.at(static_cast<std::size_t>(attack)));
  const TempDir folder;
  bus::VirtualClock clock;
  EndSystem end_system(folder / "end-system.db", fleet_keys().end_system);
  auto tap = std::make_unique<Tap>(direct_uplink(end_system), SeededRandom(1, "attacker"));
  tap->arm(attack, 2);
  Gateway gateway(folder / "spool.db", 100, std::move(tap), {}, clock);
  const std::vector<Bytes> log = log_of(1, 5);
  gateway.accept(log);
  gateway.turn({});
  const bool arrived = attack == mcu::Attack::replay || attack == mcu::Attack::reorder;
  CHECK(gateway.status().spooled == (arrived ? 0U : 1U));
  clock.sleep_for(2001ms);
  gateway.turn({});
  CHECK(gateway.status().spooled == 0);
  CHECK(stored_blocks(end_system, 1) == blocks_of(log));
}

TEST_CASE("a confirmation is read whole or not at all") {
  const std::vector<Receipt> receipts = receipts_of(numbered(3));
  Bytes message = confirmation_of(receipts);
  CHECK(read_confirmation(message) == receipts);
  CHECK_FALSE(read_confirmation({}).has_value());
  CHECK_FALSE(read_confirmation(ByteView(message).first(message.size() - 1)).has_value());
  ++message[0];
  CHECK_FALSE(read_confirmation(message).has_value());
}

}  // namespace
}  // namespace cellbench::gateway
