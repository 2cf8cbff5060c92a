// The two ends of the way through a broker.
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
  BrokerUplink(const Broker& broker, const std::string& name, StageObserver observer = {});

  bool connected() const override { return client_.ready(); }
  bool busy() const override { return !unacknowledged_.empty(); }
  void send(Records records) override;
  News listen(Duration limit, const Bell& bell) override;
  std::string problem() const override { return client_.problem(); }

 private:
  MqttClient client_;
  std::string block_topic_, envelope_topic_;
  StageObserver observer_;
  std::deque<Receipt> unacknowledged_;
};

/// Feeds an end system from the broker, in a thread of its own, and confirms what it has stored.
class BrokerIntake {
 public:
  BrokerIntake(const Broker& broker, EndSystem& end_system);

  bool ready() const { return client_.ready(); }
  bool refused() const { return client_.refused(); }
  std::string problem() const;

 private:
  void turn(Duration limit);

  std::string topic_;
  EndSystem& end_system_;
  MqttClient client_;
  Bell bell_;
  Pump pump_;
};

}  // namespace cellbench::gateway
