// This client speaks MQTT 3.1.1 at QoS 1. Only client.cpp sees libmosquitto.
#pragma once

#include <filesystem>
#include <memory>

#include "daemon/passport/receipt.hpp"
#include "daemon/passport/worker.hpp"

struct mosquitto;

namespace cellbench::gateway {

class TlsContext;

struct Broker {
  std::string host;
  std::uint16_t port = 0;
  bool tls = false;
  std::filesystem::path authority;  ///< If this is empty, the system's authorities are trusted.
  std::filesystem::path certificate, key;
  std::string username, password;
  std::string topic;  ///< Every topic starts with this.

  std::string url() const;
};

/// The client stays connected and subscribed while `poll` is called. A new connection drops what the last one
/// had not delivered. Only `problem`, `ready` and `refused` may be called from a second thread.
class MqttClient {
 public:
  struct Message {
    std::string topic;
    Bytes payload;  ///< It is cut off at `payload_size_max`.
  };
  struct Events {
    std::vector<Message> messages;
    std::size_t acknowledged = 0;  ///< The broker has taken this many more messages, in their order.
    bool subscribed = false;       ///< A new connection is ready.
  };
  static constexpr std::size_t payload_size_max = 65536;

  /// Fails with `bad_certificate` if a file of `broker` is unusable. A given `tls` stands in for those files.
  MqttClient(Broker broker, std::string name, std::string subscription, const bus::Clock& clock,
             std::shared_ptr<TlsContext> tls = {});
  MqttClient(const MqttClient&) = delete;
  MqttClient& operator=(const MqttClient&) = delete;
  ~MqttClient();

  bool ready() const { return ready_; }
  void publish(const std::string& topic, ByteView payload);
  /// Waits until `wake` is notified, and at most for `limit`. Messages that follow closely come together.
  Events poll(Duration limit, const WakeSignal& wake);

  std::string problem() const { return problem_.text(); }
  /// Returns whether TLS or the broker refused the last attempt, so that waiting will not help.
  bool refused() const { return refused_; }

 private:
  void connect();
  void set_callbacks();
  bool work(Duration limit);
  void drop(const std::string& reason);

  Broker broker_;
  std::string id_;
  std::string subscription_;
  const bus::Clock& clock_;
  std::shared_ptr<TlsContext> tls_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> session_;
  Events events_;
  std::string refusal_;
  Duration deadline_{};  ///< The attempt to connect ends then, or the back-off before the next.
  Duration backoff_{};
  std::atomic<bool> ready_ = false, refused_ = false;
  CurrentProblem problem_;
};

}  // namespace cellbench::gateway
