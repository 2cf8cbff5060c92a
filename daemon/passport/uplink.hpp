// An uplink carries a gateway's records to its end system.
#pragma once

#include <memory>

#include "daemon/host/http/client.hpp"
#include "daemon/passport/receipt.hpp"
#include "daemon/passport/worker.hpp"

namespace cellbench::gateway {

class EndSystem;

/// An uplink may lose, repeat or reorder records: only a receipt says that one is stored. Only `problem` may
/// be called from a second thread.
class Uplink {
 public:
  struct News {
    std::vector<Receipt> receipts;
    bool restarted = false;  ///< The connection is new, so every unconfirmed record is lost.
  };

  virtual ~Uplink() = default;
  virtual bool connected() const { return true; }
  /// Returns whether records are still leaving, so that sending them again would only pile them up.
  virtual bool busy() const { return false; }
  virtual void send(Records records) = 0;
  /// Waits for news until `wake` is notified, and at most for `limit`.
  virtual News listen(Duration limit, const WakeSignal& wake) = 0;
  /// Returns why no record gets through just now, or an empty text.
  virtual std::string problem() const = 0;
};

/// Returns an uplink to an end system in this process.
std::unique_ptr<Uplink> direct_uplink(EndSystem& end_system);
/// Returns an uplink that posts records to a daemon's end system by HTTP.
std::unique_ptr<Uplink> push_uplink(http::Client client);

}  // namespace cellbench::gateway
