// The daemon's end system and gateway.
#pragma once

#include "daemon/passport/end_system/end_system.hpp"
#include "daemon/passport/gateway.hpp"
#include "daemon/passport/mqtt/ends.hpp"
#include "daemon/service/server/settings.hpp"

namespace cellbench::server {

/// For any thread.
class Acquisition {
 public:
  /// Starts those that the settings ask for.
  explicit Acquisition(const Settings& settings);

  /// These two refuse with 404 if the daemon runs none.
  gateway::EndSystem& end_system();
  gateway::Gateway& gateway();
  /// The API's `Acquisition`.
  http::Json status() const;

 private:
  std::optional<gateway::EndSystem> end_system_;
  std::optional<gateway::BrokerIntake> intake_;
  std::optional<gateway::Gateway> gateway_;
};

}  // namespace cellbench::server
