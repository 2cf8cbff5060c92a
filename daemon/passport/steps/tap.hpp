#pragma once

#include "daemon/controller/logs/log_attack.hpp"
#include "daemon/passport/uplink.hpp"

namespace cellbench::gateway {

/// A tap stands between a gateway and its uplink, where TLS does not reach, and can do what a broker could.
/// Any thread may use its controls.
class Tap final : public Uplink {
 public:
  Tap(std::unique_ptr<Uplink> uplink, const SeededRandom& random)
      : uplink_(std::move(uplink)), attacker_(random) {}

  /// While the tap is down, it takes records and loses them, as a broker does that is killed.
  void set_down(bool down) { down_ = down; }
  void arm(mcu::Attack attack, std::uint64_t skip);
  bool armed() const;
  /// Sends these records before the gateway's next ones.
  void inject(Records records);
  /// Starts to keep the first 1,000 records that pass.
  void eavesdrop();
  std::vector<Bytes> overheard() const;

  bool connected() const override { return uplink_->connected(); }
  bool busy() const override { return uplink_->busy(); }
  void send(Records records) override;
  News listen(Duration limit, const WakeSignal& wake) override { return uplink_->listen(limit, wake); }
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
