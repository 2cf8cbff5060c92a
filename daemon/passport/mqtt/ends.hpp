// The gateway and the end system meet at a broker, on these topics:
//
//   TOPIC/up/GATEWAY/block, TOPIC/up/GATEWAY/envelope    one record, as it is
//   TOPIC/confirm/GATEWAY                                receipts
#pragma once

#include <deque>

#include "daemon/passport/mqtt/client.hpp"
#include "daemon/passport/uplink.hpp"

namespace cellbench::gateway {

inline constexpr std::size_t gateway_name_size_max = 64;

class BrokerUplink final : public Uplink {
 public:
  BrokerUplink(const Broker& broker, const std::string& name, StageObserver observer = {},
               const bus::Clock& clock = host_clock());

  bool connected() const override { return client_.ready(); }
  bool busy() const override { return !unacknowledged_.empty(); }
  void send(Records records) override;
  News listen(Duration limit, const WakeSignal& wake) override;
  std::string problem() const override { return client_.problem(); }

 private:
  MqttClient client_;
  std::string block_topic_, envelope_topic_;
  StageObserver observer_;
  std::deque<Receipt> unacknowledged_;
};

/// The intake's thread feeds an end system from the broker, and confirms what that has stored.
class BrokerIntake {
 public:
  BrokerIntake(const Broker& broker, EndSystem& end_system, const bus::Clock& clock = host_clock());

  bool ready() const { return client_.ready(); }
  bool refused() const { return client_.refused(); }
  std::string problem() const { return worker_.problem_or(client_.problem()); }

 private:
  void turn(Duration limit);

  std::string topic_;
  EndSystem& end_system_;
  MqttClient client_;
  WakeSignal wake_;
  Worker worker_;
};

}  // namespace cellbench::gateway
