#pragma once

#include <map>

#include "daemon/passport/spool.hpp"
#include "daemon/passport/uplink.hpp"

namespace cellbench::gateway {

/// Stores records, and forwards them unopened until the end system confirms them. It holds no key.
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
          StageObserver observer = {});

  /// Returning is the acknowledgement: all are on disk. Fails as Spool::add does.
  void accept(Records records);
  /// Sends what is unconfirmed again, without waiting for its time.
  void retry();
  Status status() const;

  /// Forwards from now on, in a thread of its own.
  void start();
  bool started() const { return pump_.has_value(); }
  /// In place of `start`: sends what it may, and waits at most for `limit` for receipts.
  void turn(Duration limit);

 private:
  struct Flight {
    std::int64_t id;
    Instant sent;
  };

  bool overdue() const;
  void send_more();
  void settle(const std::vector<Receipt>& receipts);

  Spool spool_;
  std::unique_ptr<Uplink> uplink_;
  StageObserver observer_;
  Bell bell_;
  std::multimap<Receipt, Flight> flights_;
  std::int64_t last_sent_ = 0;
  Duration timeout_;
  std::atomic<bool> retry_ = false;
  std::atomic<std::uint64_t> accepted_ = 0, sent_ = 0, confirmed_ = 0;
  std::optional<Pump> pump_;
};

}  // namespace cellbench::gateway
