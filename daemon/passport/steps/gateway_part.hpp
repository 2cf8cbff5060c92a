#pragma once

#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/host/temporary_folder.hpp"
#include "daemon/passport/end_system/end_system.hpp"
#include "daemon/passport/gateway.hpp"
#include "daemon/passport/mqtt/ends.hpp"
#include "daemon/passport/steps/hop_clock.hpp"
#include "daemon/passport/steps/tap.hpp"
#include "daemon/passport/steps/weakened_checks.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode broker_unreachable{"broker_unreachable", Blame::bench};
inline constexpr ErrorCode broker_refused{"broker_refused", Blame::bench};
inline constexpr ErrorCode not_delivered{"not_delivered", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::steps {

/// This part holds a scenario's gateway and end system. It leaves passport pages in the result folder.
///
///   LogPart -> gateway -> tap -> broker, if the bench has one -> end system
class GatewayPart {
 public:
  struct Options {
    bool remote = false;  ///< The end system is a daemon's.
    std::size_t spool_limit = 0;
    Duration timeout{};     ///< A wait fails after this long without progress.
    bool lockstep = false;  ///< Each record is confirmed before the next is made.
    bool encryption = true;
    WeakenedChecks checks;
  };

  explicit GatewayPart(bench::Bench& bench);
  GatewayPart(const GatewayPart&) = delete;
  GatewayPart& operator=(const GatewayPart&) = delete;
  ~GatewayPart();

  /// From now on the controller's records go to the gateway. Returns the way that they take.
  std::string start(const Options& options);
  /// Returns the scenario's own end system, made on first use. It takes assessments even without a gateway.
  gateway::EndSystem& end_system();

  // Call the following only after `start`.
  /// Waits while the spool is full, and fails with `spool_full` if it stays so.
  void offer(gateway::Records records);
  /// Waits until all is confirmed, or fails with `not_delivered`.
  void deliver(const std::function<void()>& checkpoint);
  gateway::Gateway& gateway() { return *gateway_; }
  gateway::Tap& tap() { return *tap_; }
  HopClock& hops() { return hops_; }
  const Options& options() const { return options_; }
  std::uint64_t push_backs() const { return push_backs_; }
  /// Returns each unit's blocks that the gateway acknowledged, if the end system is the scenario's own.
  const std::map<std::uint16_t, std::vector<gateway::Receipt>>& acknowledged() const { return acknowledged_; }

  /// Makes the tap listen, and notes from now on the plaintext that it must not hear.
  void eavesdrop();
  const std::vector<Bytes>& secrets() const { return secrets_; }
  /// Returns a unit number that neither the controller nor an earlier call has.
  std::uint16_t spare_unit();

 private:
  std::unique_ptr<gateway::Uplink> own_uplink(std::string& way);
  gateway::StageObserver observer();
  void forward(const mcu::Record& record);
  /// Returns false if the spool did not shrink for `timeout`.
  bool drain_to(std::size_t size, const std::function<void()>& checkpoint);
  void write_pages();

  bench::Bench& bench_;
  bench::McuDevice& mcu_;
  bench::LogPart& log_;
  std::size_t scenario_number_;
  Options options_;
  TemporaryFolder folder_;
  HopClock hops_;
  std::optional<gateway::EndSystem> end_system_;
  std::optional<gateway::BrokerIntake> intake_;
  std::optional<gateway::Gateway> gateway_;
  gateway::Tap* tap_ = nullptr;
  std::optional<mcu::LogKey> key_;
  bool eavesdropping_ = false;
  std::vector<Bytes> secrets_;
  std::map<std::uint16_t, std::vector<gateway::Receipt>> acknowledged_;
  std::uint64_t push_backs_ = 0;
  std::uint16_t last_spare_unit_ = 0;
};

inline GatewayPart& gateway_of(StepContext& step) { return step.bench().part<GatewayPart>(); }

}  // namespace cellbench::steps
