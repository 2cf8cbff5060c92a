#include "daemon/passport/mqtt/client.hpp"

#include <fcntl.h>
#include <mosquitto.h>
#include <poll.h>

#include <algorithm>
#include <cstring>

#include "daemon/host/http/address.hpp"
#include "daemon/passport/mqtt/tls.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::gateway {
namespace {

constexpr int at_least_once = 1;
constexpr int keepalive_s = 30;
constexpr int unacknowledged_max = 100;
constexpr std::size_t gathered_messages_max = 256;
/// A broker sends a few messages and waits for their acknowledgement. This long is allowed for the next few.
constexpr Duration gathering_time = 1ms;
constexpr Duration connect_timeout = 10s;
constexpr Duration backoff_min = 50ms;
constexpr Duration backoff_max = 2s;

MqttClient& client_at(void* self) { return *static_cast<MqttClient*>(self); }

std::string mosquitto_reason(int status) {
  std::string reason = status == MOSQ_ERR_ERRNO ? std::strerror(errno) : mosquitto_strerror(status);
  if (reason.ends_with('.')) reason.pop_back();
  return reason;
}

}  // namespace

std::string Broker::url() const {
  return (tls ? "mqtts://" : "mqtt://") + http::Address{.host = host, .port = port}.authority();
}

MqttClient::MqttClient(Broker broker, std::string name, std::string subscription, const bus::Clock& clock,
                       std::shared_ptr<TlsContext> tls)
    : broker_(std::move(broker)),
      id_(std::move(name)),
      subscription_(std::move(subscription)),
      clock_(clock),
      tls_(broker_.tls && !tls ? std::make_shared<TlsContext>(broker_) : std::move(tls)),
      session_(nullptr, mosquitto_destroy) {
  [[maybe_unused]] static const int initialised = mosquitto_lib_init();
  // A broker throws a client out when another comes with its id.
  std::array<std::uint8_t, 4> suffix{};
  SystemRandom().fill(suffix);
  id_ += '-' + to_hex(suffix);
}

MqttClient::~MqttClient() {
  if (ready_) mosquitto_disconnect(session_.get());
}

void MqttClient::set_callbacks() {
  mosquitto_connect_callback_set(session_.get(), [](mosquitto* session, void* self, int answer) {
    if (answer == 0) {
      mosquitto_subscribe(session, nullptr, client_at(self).subscription_.c_str(), at_least_once);
    } else {
      client_at(self).refusal_ = fmt::format("it answered \"{}\" Check `username` and `password_file`",
                                             mosquitto_connack_string(answer));
    }
  });
  mosquitto_subscribe_callback_set(
      session_.get(), [](mosquitto*, void* self, int, int count, const int* granted) {
        MqttClient& client = client_at(self);
        if (count != 1 || *granted > at_least_once) {
          client.refusal_ =
              fmt::format("it allows no subscription to {}. Check its access rules", client.subscription_);
          return;
        }
        client.problem_.clear();
        client.backoff_ = {};
        client.refused_ = false;
        client.events_.acknowledged = 0;
        client.events_.subscribed = true;
        client.ready_ = true;
      });
  mosquitto_publish_callback_set(session_.get(),
                                 [](mosquitto*, void* self, int) { ++client_at(self).events_.acknowledged; });
  mosquitto_message_callback_set(
      session_.get(), [](mosquitto*, void* self, const mosquitto_message* message) {
        const auto* start = static_cast<const std::uint8_t*>(message->payload);
        const std::size_t size = std::min(static_cast<std::size_t>(message->payloadlen), payload_size_max);
        client_at(self).events_.messages.push_back({message->topic, Bytes(start, start + size)});
      });
}

void MqttClient::connect() {
  session_.reset(mosquitto_new(id_.c_str(), true, this));
  mosquitto* session = session_.get();
  if (session == nullptr) return drop(mosquitto_reason(MOSQ_ERR_ERRNO));
  set_callbacks();
  mosquitto_int_option(session, MOSQ_OPT_TCP_NODELAY, 1);
  mosquitto_int_option(session, MOSQ_OPT_SEND_MAXIMUM, unacknowledged_max);
  int status = MOSQ_ERR_SUCCESS;
  if (tls_) {
    mosquitto_int_option(session, MOSQ_OPT_SSL_CTX_WITH_DEFAULTS, 0);
    status = mosquitto_void_option(session, MOSQ_OPT_SSL_CTX, tls_->handle());
  }
  if (status == MOSQ_ERR_SUCCESS && !broker_.username.empty()) {
    status = mosquitto_username_pw_set(session, broker_.username.c_str(),
                                       broker_.password.empty() ? nullptr : broker_.password.c_str());
  }
  if (status == MOSQ_ERR_SUCCESS)
    status = mosquitto_connect_async(session, broker_.host.c_str(), broker_.port, keepalive_s);
  if (status != MOSQ_ERR_SUCCESS) return drop(mosquitto_reason(status));
  fcntl(mosquitto_socket(session), F_SETFD, FD_CLOEXEC);
  deadline_ = clock_.now() + connect_timeout;
}

void MqttClient::drop(const std::string& reason) {
  if (tls_ && refusal_.empty()) refusal_ = tls_->take_refusal();
  const bool was_refused = !refusal_.empty();
  const std::string advice = ". Check that it runs, its address, and whether it speaks TLS";
  problem_.set(fmt::format("no connection to the broker {}: {}.", broker_.url(),
                           was_refused ? refusal_ : reason + advice));
  refused_ = was_refused;
  refusal_.clear();
  ready_ = false;
  session_.reset();
  backoff_ = std::clamp(2 * backoff_, backoff_min, backoff_max);
  deadline_ = clock_.now() + backoff_;
}

bool MqttClient::work(Duration limit) {
  const int status = mosquitto_loop(session_.get(), static_cast<int>(limit / 1ms), 1);
  if (status != MOSQ_ERR_SUCCESS || !refusal_.empty() || (tls_ && tls_->has_refusal())) {
    drop(mosquitto_reason(status));
  } else if (!ready_ && clock_.now() > deadline_) {
    drop(fmt::format("it did not answer within {} s", connect_timeout / 1s));
  }
  return ready_;
}

void MqttClient::publish(const std::string& topic, ByteView payload) {
  if (!ready_) return;
  const int status =
      mosquitto_publish(session_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()),
                        payload.data(), at_least_once, false);
  if (status != MOSQ_ERR_SUCCESS) drop(mosquitto_reason(status));
}

MqttClient::Events MqttClient::poll(Duration limit, const WakeSignal& wake) {
  if (!session_ && clock_.now() >= deadline_) connect();
  if (!session_) {
    wake.wait(std::min(limit, backoff_min));
  } else if (!ready_) {
    // The library may return at once during a handshake.
    if (!work(limit) && session_) wake.wait(1ms, mosquitto_socket(session_.get()), POLLIN);
  } else {
    const auto await = [&](Duration time) {
      return wake.wait(time, mosquitto_socket(session_.get()),
                       mosquitto_want_write(session_.get()) ? POLLIN | POLLOUT : POLLIN);
    };
    await(limit);
    const Duration end = clock_.now() + limit;
    while (work({}) && events_.messages.size() < gathered_messages_max && clock_.now() < end + limit &&
           await(events_.messages.size() > 1 ? gathering_time : Duration{})) {
    }
  }
  return std::exchange(events_, {});
}

}  // namespace cellbench::gateway
