#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>

#include "daemon/passport/mqtt/client.hpp"
#include "tests/support/support.hpp"

namespace cellbench::gateway {
namespace {

/// This loopback port takes connections and never answers.
class SilentPort {
 public:
  SilentPort() : listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    address_.sin_family = AF_INET;
    address_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    auto* generic = reinterpret_cast<sockaddr*>(&address_);
    socklen_t size = sizeof address_;
    REQUIRE(bind(listener_.get(), generic, size) == 0);
    REQUIRE(listen(listener_.get(), 4) == 0);
    REQUIRE(getsockname(listener_.get(), generic, &size) == 0);
  }
  std::uint16_t number() const { return ntohs(address_.sin_port); }
  /// Returns whether a new connection is there, or comes within the limit.
  bool called(Duration limit) {
    pollfd watched{listener_.get(), POLLIN, 0};
    if (poll(&watched, 1, static_cast<int>(limit / 1ms)) != 1) return false;
    connection_ = Descriptor(accept(listener_.get(), nullptr, nullptr));
    return true;
  }

 private:
  Descriptor listener_, connection_;
  sockaddr_in address_{};
};

TEST_CASE("the MQTT client gives a silent broker 10 s, and backs off from 50 ms to 2 s") {
  SilentPort port;
  bus::VirtualClock clock;
  const WakeSignal wake;
  MqttClient client({.host = "127.0.0.1", .port = port.number()}, "gateway", "confirm", clock);
  const auto poll_after = [&](Duration time) {
    clock.sleep_for(time);
    client.poll({}, wake);
  };
  poll_after(0s);
  REQUIRE(port.called(30s));
  for (const Duration backoff : {50ms, 100ms, 200ms, 400ms, 800ms, 1600ms, 2000ms, 2000ms}) {
    poll_after(10s);
    poll_after(1ms);
    CHECK_THAT(client.problem(), Catch::Contains("did not answer within 10 s"));
    poll_after(backoff - 1ms);
    CHECK_FALSE(port.called(0s));
    poll_after(1ms);
    REQUIRE(port.called(30s));
  }
  CHECK_FALSE(client.ready());
  CHECK_FALSE(client.refused());
}

}  // namespace
}  // namespace cellbench::gateway
