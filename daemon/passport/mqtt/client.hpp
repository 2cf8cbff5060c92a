// MQTT 3.1.1 at QoS 1. Only client.cpp sees libmosquitto.
#pragma once

#include <filesystem>
#include <memory>

#include "daemon/passport/pump.hpp"
#include "daemon/passport/receipt.hpp"

struct mosquitto;

namespace cellbench::gateway {

class TlsContext;

struct Broker {
  std::string host;
  std::uint16_t port = 0;
  bool tls = false;
  std::filesystem::path authority;  ///< If empty, the system's list.
  std::filesystem::path certificate, key;
  std::string username, password;
  std::string topic;  ///< What every topic starts with.
  /// Off only to show what a false broker would then get.
  bool check_certificate = true;

  std::string url() const;
};

/// Stays connected and subscribed for as long as `poll` is called. Each connection starts clean: what the
/// last one had not delivered is lost. For one thread, but `problem` and `ready`.
class MqttClient {
 public:
  struct Message {
    std::string topic;
    Bytes payload;  ///< Cut off at `payload_size_max`.
  };
  struct Events {
    std::vector<Message> messages;
    std::size_t acknowledged = 0;  ///< How many more of those published the broker has taken, in their order.
    bool subscribed = false;       ///< A new connection is ready.
  };
  static constexpr std::size_t payload_size_max = 65536;

  /// Fails with `bad_certificate` if a file of `broker` will not do.
  MqttClient(Broker broker, std::string name, std::string subscription);
  MqttClient(const MqttClient&) = delete;
  MqttClient& operator=(const MqttClient&) = delete;
  ~MqttClient();

  bool ready() const { return ready_; }
  void publish(const std::string& topic, ByteView payload);
  /// Waits for events until `bell` rings, and at most for `limit`. Messages that follow closely come
  /// together.
  Events poll(Duration limit, const Bell& bell);

  std::string problem() const { return trouble_.text(); }
  /// Whether TLS or the broker said no the last time, so that waiting will not help.
  bool refused() const { return refused_; }

 private:
  void connect();
  void set_callbacks();
  bool work(Duration limit);
  void drop(const std::string& reason);

  Broker broker_;
  std::string id_;
  std::string subscription_;
  std::unique_ptr<TlsContext> tls_;
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> session_;
  Events events_;
  std::string refusal_;
  Instant deadline_;  ///< Of the attempt to connect, or of the rest before the next.
  Duration rest_{};
  std::atomic<bool> ready_ = false, refused_ = false;
  Trouble trouble_;
};

}  // namespace cellbench::gateway
