#include <lxi.h>

#include <mutex>

#include "daemon/instruments/errors.hpp"
#include "daemon/instruments/lines/line.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::instruments {
namespace {

class Vxi11Line final : public Line {
 public:
  Vxi11Line(const Address& address, Duration timeout) : timeout_ms_(static_cast<int>(timeout / 1ms)) {
    static std::once_flag started;
    std::call_once(started, lxi_init);
    // liblxi drops the fraction of a second from this time-out.
    const auto seconds = static_cast<int>(std::chrono::ceil<std::chrono::seconds>(timeout).count());
    link_ = lxi_connect(address.place.c_str(), 0, address.name.c_str(), seconds * 1000, VXI11);
    if (link_ < 0) {
      fail(errors::no_instrument,
           "no VXI-11 server answers. Check that it is on, or try TCPIP::HOST::5025::SOCKET.");
    }
  }
  Vxi11Line(const Vxi11Line&) = delete;
  Vxi11Line& operator=(const Vxi11Line&) = delete;
  ~Vxi11Line() override { lxi_disconnect(link_); }

  void write(std::string_view bytes) override {
    const auto size = static_cast<int>(bytes.size());
    if (lxi_send(link_, bytes.data(), size, timeout_ms_) != size) fail_link();
  }

  std::string read(Duration timeout) override {
    if (timeout < 1ms) return {};
    std::string room(std::size_t{1} << 16, '\0');
    const Instant start = steady_now();
    const int count =
        lxi_receive(link_, room.data(), static_cast<int>(room.size()), static_cast<int>(timeout / 1ms));
    // liblxi gives one code for every failure, so only the time tells silence from a broken link.
    if (count < 0 && steady_now() - start < timeout / 2) fail_link();
    if (count <= 0) return {};
    return count == std::ssize(room) ? room : as_whole_line(room.substr(0, static_cast<std::size_t>(count)));
  }

 private:
  [[noreturn]] static void fail_link() {
    fail(errors::instrument_lost, "the VXI-11 link is lost. Check the cable and the instrument's power.");
  }

  int timeout_ms_;
  int link_ = -1;
};

}  // namespace

std::unique_ptr<Line> open_vxi11_line(const Address& address, Duration timeout) {
  return std::make_unique<Vxi11Line>(address, timeout);
}

}  // namespace cellbench::instruments
