// A gateway's way to its end system.
#pragma once

#include <memory>

#include "daemon/host/http/client.hpp"
#include "daemon/passport/pump.hpp"
#include "daemon/passport/receipt.hpp"

namespace cellbench::gateway {

class EndSystem;

/// It may lose, repeat or reorder records. Only a receipt says that one is stored. For one thread, but
/// `problem`.
class Uplink {
 public:
  struct News {
    std::vector<Receipt> receipts;
    bool restarted = false;  ///< What was sent and is not confirmed is lost.
  };

  virtual ~Uplink() = default;
  virtual bool connected() const { return true; }
  /// Whether what was sent is still leaving, so that sending it again would only pile it up.
  virtual bool busy() const { return false; }
  virtual void send(Records records) = 0;
  /// Waits for news until `bell` rings, and at most for `limit`.
  virtual News listen(Duration limit, const Bell& bell) = 0;
  /// Why nothing gets through just now, or nothing.
  virtual std::string problem() const = 0;
};

/// To an end system in this process.
std::unique_ptr<Uplink> direct_uplink(EndSystem& end_system);
/// To a daemon's end system, by HTTP.
std::unique_ptr<Uplink> push_uplink(http::Client client);

}  // namespace cellbench::gateway
