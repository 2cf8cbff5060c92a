#pragma once

#include "daemon/controller/logs/log_attack.hpp"
#include "daemon/passport/uplink.hpp"

namespace cellbench::gateway {

/// Stands between a gateway and its uplink, where TLS does not reach: it can do what a broker could. Its
/// controls are for any thread.
class Tap final : public Uplink {
 public:
  Tap(std::unique_ptr<Uplink> uplink, const SeededRandom& random)
      : uplink_(std::move(uplink)), attacker_(random) {}

  /// While it is down, records are taken and lost, as by a broker that is killed.
  void set_down(bool down) { down_ = down; }
  void arm(mcu::Attack attack, std::uint64_t skip);
  bool armed() const;
  /// They go out before the gateway's next records.
  void inject(Records records);
  /// From now on it keeps the first 1,000 records that pass.
  void eavesdrop();
  std::vector<Bytes> overheard() const;

  bool connected() const override { return uplink_->connected(); }
  bool busy() const override { return uplink_->busy(); }
  void send(Records records) override;
  News listen(Duration limit, const Bell& bell) override { return uplink_->listen(limit, bell); }
  std::string problem() const override {
    return down_ ? "the scenario has taken the uplink down." : uplink_->problem();
  }

 private:
  std::vector<Bytes> pass(Records records);

  std::unique_ptr<Uplink> uplink_;
  std::atomic<bool> down_ = false;
  mutable std::mutex mutex_;
  mcu::LogAttacker attacker_;
  std::vector<Bytes> injected_, overheard_;
  bool eavesdropping_ = false;
};

}  // namespace cellbench::gateway
