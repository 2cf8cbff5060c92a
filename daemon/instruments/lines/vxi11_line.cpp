#include <dlfcn.h>
#include <lxi.h>

#include "daemon/instruments/errors.hpp"
#include "daemon/instruments/lines/line.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::instruments {
namespace {

/// liblxi brings Avahi, libxml2 and ICU, which would add milliseconds to every command. So it is loaded on
/// first use.
class LxiLibrary {
 public:
  static const LxiLibrary& loaded() {
    static const LxiLibrary library;
    return library;
  }

  decltype(&lxi_connect) connect = nullptr;
  decltype(&lxi_send) send = nullptr;
  decltype(&lxi_receive) receive = nullptr;
  decltype(&lxi_disconnect) disconnect = nullptr;

 private:
  LxiLibrary() {
    // Debian's liblxi needs libtirpc, and does not say so.
    void* const library = dlopen("libtirpc.so.3", RTLD_NOW | RTLD_GLOBAL) != nullptr
                              ? dlopen("liblxi.so.1", RTLD_NOW)
                              : nullptr;
    const auto find = [library]<typename Function>(Function*& function, const char* name) {
      function = library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : nullptr;
      if (function == nullptr)
        fail(errors::no_instrument, "VXI-11 needs the packages liblxi1 and libtirpc3: {}.", dlerror());
    };
    decltype(&lxi_init) init = nullptr;
    find(init, "lxi_init");
    find(connect, "lxi_connect");
    find(send, "lxi_send");
    find(receive, "lxi_receive");
    find(disconnect, "lxi_disconnect");
    init();
  }
};

class Vxi11Line final : public Line {
 public:
  Vxi11Line(const Address& address, Duration timeout) : timeout_ms_(static_cast<int>(timeout / 1ms)) {
    // liblxi drops the fraction of a second from this time-out.
    const auto seconds = static_cast<int>(std::chrono::ceil<std::chrono::seconds>(timeout).count());
    link_ = lxi_.connect(address.place.c_str(), 0, address.name.c_str(), seconds * 1000, VXI11);
    if (link_ < 0) {
      fail(errors::no_instrument,
           "no VXI-11 server answers. Check that it is on, or try TCPIP::HOST::5025::SOCKET.");
    }
  }
  Vxi11Line(const Vxi11Line&) = delete;
  Vxi11Line& operator=(const Vxi11Line&) = delete;
  ~Vxi11Line() override { lxi_.disconnect(link_); }

  void write(std::string_view bytes) override {
    const auto size = static_cast<int>(bytes.size());
    if (lxi_.send(link_, std::string(bytes).c_str(), size, timeout_ms_) != size) fail_link();
  }

  std::string read(Duration timeout) override {
    if (timeout < 1ms) return {};
    std::string room(std::size_t{1} << 16, '\0');
    const Instant start = steady_now();
    const int count =
        lxi_.receive(link_, room.data(), static_cast<int>(room.size()), static_cast<int>(timeout / 1ms));
    // liblxi gives one code for every failure, so only the time tells silence from a broken link.
    if (count < 0 && steady_now() - start < timeout / 2) fail_link();
    if (count <= 0) return {};
    return count == std::ssize(room) ? room : as_whole_line(room.substr(0, static_cast<std::size_t>(count)));
  }

 private:
  [[noreturn]] static void fail_link() {
    fail(errors::instrument_lost, "the VXI-11 link is lost. Check the cable and the instrument's power.");
  }

  const LxiLibrary& lxi_ = LxiLibrary::loaded();
  int timeout_ms_;
  int link_ = -1;
};

}  // namespace

std::unique_ptr<Line> open_vxi11_line(const Address& address, Duration timeout) {
  return std::make_unique<Vxi11Line>(address, timeout);
}

}  // namespace cellbench::instruments
