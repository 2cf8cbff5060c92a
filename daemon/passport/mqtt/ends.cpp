#include "daemon/passport/mqtt/ends.hpp"

#include <algorithm>
#include <map>

#include "daemon/passport/end_system/end_system.hpp"

namespace cellbench::gateway {

BrokerUplink::BrokerUplink(const Broker& broker, const std::string& name, StageObserver observer,
                           const bus::Clock& clock)
    : client_(broker, name, fmt::format("{}/confirm/{}", broker.topic, name), clock),
      block_topic_(fmt::format("{}/up/{}/block", broker.topic, name)),
      envelope_topic_(fmt::format("{}/up/{}/envelope", broker.topic, name)),
      observer_(std::move(observer)) {}

void BrokerUplink::send(Records records) {
  for (const Bytes& record : records) {
    unacknowledged_.push_back(observer_ ? receipt_of(record) : Receipt{});
    client_.publish(is_envelope(record) ? envelope_topic_ : block_topic_, record);
  }
}

Uplink::News BrokerUplink::listen(Duration limit, const WakeSignal& wake) {
  MqttClient::Events events = client_.poll(limit, wake);
  if (events.subscribed) unacknowledged_.clear();
  for (; events.acknowledged != 0 && !unacknowledged_.empty(); --events.acknowledged) {
    if (observer_) observer_(Stage::at_broker, unacknowledged_.front());
    unacknowledged_.pop_front();
  }
  News news{.restarted = events.subscribed};
  for (const MqttClient::Message& message : events.messages) {
    if (const auto receipts = read_confirmation(message.payload))
      std::ranges::copy(*receipts, std::back_inserter(news.receipts));
  }
  return news;
}

BrokerIntake::BrokerIntake(const Broker& broker, EndSystem& end_system, const bus::Clock& clock)
    : topic_(broker.topic),
      end_system_(end_system),
      client_(broker, "end-system", broker.topic + "/up/+/+", clock),
      worker_([this](Duration limit) { turn(limit); }) {}

void BrokerIntake::turn(Duration limit) {
  std::map<std::string, std::vector<Bytes>> by_gateway;
  for (MqttClient::Message& message : client_.poll(limit, wake_).messages) {
    const std::vector<std::string_view> levels = http::split(message.topic, '/');
    if (levels.size() < 2) continue;
    by_gateway[std::string(levels[levels.size() - 2].substr(0, gateway_name_size_max))].push_back(
        std::move(message.payload));
  }
  for (const auto& [name, records] : by_gateway) {
    const std::vector<Receipt> receipts = end_system_.take(records);
    // A name that no gateway can have may not make a valid topic.
    if (std::ranges::all_of(name, [](char letter) { return letter > ' ' && letter <= '~'; }))
      client_.publish(fmt::format("{}/confirm/{}", topic_, name), confirmation_of(receipts));
  }
}

}  // namespace cellbench::gateway
