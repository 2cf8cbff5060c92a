#pragma once

#include <map>

#include "daemon/passport/spool.hpp"
#include "daemon/passport/uplink.hpp"

namespace cellbench::gateway {

/// A gateway stores records, and forwards them unopened until the end system confirms them. It holds no key.
class Gateway {
 public:
  struct Status {
    std::size_t spooled = 0;
    std::size_t limit = 0;
    /// These three count from the gateway's start. `sent` includes repeats.
    std::uint64_t accepted = 0, sent = 0, confirmed = 0;
    std::string problem;
  };

  Gateway(const std::filesystem::path& spool, std::size_t limit, std::unique_ptr<Uplink> uplink,
          StageObserver observer = {}, const bus::Clock& clock = host_clock());

  /// Returns once all records are on disk, which acknowledges them. It fails as Spool::add does.
  void accept(Records records);
  /// Has the next turn send every unconfirmed record again, without waiting for the timeout.
  void retry();
  Status status() const;

  /// Starts a thread that calls `turn` until the gateway is destroyed.
  void start();
  bool started() const { return worker_.has_value(); }
  /// Sends what is due, and waits up to `limit` for receipts. Call it only if the gateway is not started.
  void turn(Duration limit);

 private:
  struct InFlight {
    std::int64_t id;
    Duration sent;
  };

  bool overdue() const;
  void send_more();
  void settle(const std::vector<Receipt>& receipts);

  Spool spool_;
  std::unique_ptr<Uplink> uplink_;
  StageObserver observer_;
  const bus::Clock& clock_;
  WakeSignal wake_;
  std::multimap<Receipt, InFlight> in_flight_;
  std::int64_t last_sent_ = 0;
  Duration timeout_;
  std::atomic<bool> retry_ = false;
  std::atomic<std::uint64_t> accepted_ = 0, sent_ = 0, confirmed_ = 0;
  std::optional<Worker> worker_;
};

}  // namespace cellbench::gateway
