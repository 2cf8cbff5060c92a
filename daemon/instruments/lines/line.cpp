#include "daemon/instruments/lines/line.hpp"

#include <fcntl.h>
#include <linux/usb/tmc.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include "daemon/instruments/errors.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/bus/serial.hpp"

namespace cellbench::instruments {
namespace {

using Speed = std::pair<unsigned, speed_t>;
constexpr auto line_speeds = std::to_array<Speed>({{1200, B1200},
                                                   {2400, B2400},
                                                   {4800, B4800},
                                                   {9600, B9600},
                                                   {19'200, B19200},
                                                   {38'400, B38400},
                                                   {57'600, B57600},
                                                   {115'200, B115200},
                                                   {230'400, B230400}});

[[noreturn]] void fail_as_lost(int number) {
  fail(errors::instrument_lost, "the connection is lost: {}. Check the cable and the instrument's power.",
       number == 0 ? "the other end closed it" : std::strerror(number));
}

/// A wait of no time never throws Stopped.
bool becomes_ready(const Descriptor& file, short events, Duration timeout, const StopFlag& stop) {
  for (const Instant end = steady_now() + timeout;; stop.check()) {
    const Duration left = std::clamp<Duration>(end - steady_now(), 0ms, 20ms);
    pollfd watched{file.get(), events, 0};
    if (poll(&watched, 1, static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count())) > 0)
      return true;
    if (steady_now() >= end) return false;
  }
}

/// A socket or a terminal.
class StreamLine final : public Line {
 public:
  StreamLine(Descriptor file, bool is_socket, Duration timeout, const StopFlag& stop)
      : file_(std::move(file)), is_socket_(is_socket), timeout_(timeout), stop_(stop) {}

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      if (!becomes_ready(file_, POLLOUT, timeout_, stop_)) fail_as_lost(ETIMEDOUT);
      const ssize_t count = is_socket_ ? send(file_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL)
                                       : ::write(file_.get(), bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR && errno != EAGAIN) fail_as_lost(errno);
      bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
  }

  std::string read(Duration timeout) override {
    if (!becomes_ready(file_, POLLIN, timeout, stop_)) return {};
    std::array<char, 16'384> room;
    const ssize_t count = ::read(file_.get(), room.data(), room.size());
    if (count > 0) return {room.data(), static_cast<std::size_t>(count)};
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return {};
    fail_as_lost(count == 0 ? 0 : errno);
  }

 private:
  Descriptor file_;
  bool is_socket_;
  Duration timeout_;
  const StopFlag& stop_;
};

/// A write is a message, and a read asks for a reply. The kernel keeps the time-out, and must not be polled.
class UsbtmcLine final : public Line {
 public:
  UsbtmcLine(Descriptor file, const StopFlag& stop) : file_(std::move(file)), stop_(stop) {
    ioctl(file_.get(), USBTMC_IOCTL_CLEAR);
  }

  void write(std::string_view bytes) override {
    if (::write(file_.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) fail_as_lost(errno);
  }

  std::string read(Duration timeout) override {
    if (timeout <= 0ms) return {};
    constexpr Duration kernel_least = 100ms;
    auto milliseconds = static_cast<std::uint32_t>(std::max(timeout, kernel_least) / 1ms);
    const bool is_timed = ioctl(file_.get(), USBTMC_IOCTL_SET_TIMEOUT, &milliseconds) == 0;
    if (!is_timed && !becomes_ready(file_, POLLIN, timeout, stop_)) return {};
    std::string room(std::size_t{1} << 16, '\0');
    const ssize_t count = ::read(file_.get(), room.data(), room.size());
    stop_.check();
    if (count < 0 && (errno == ETIMEDOUT || errno == EINTR)) return {};
    if (count < 0) fail_as_lost(errno);
    return count == std::ssize(room) ? room : as_whole_line(room.substr(0, static_cast<std::size_t>(count)));
  }

 private:
  Descriptor file_;
  const StopFlag& stop_;
};

Descriptor connected_socket(const Address& address, Duration timeout, const StopFlag& stop) {
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int code =
          getaddrinfo(address.place.c_str(), std::to_string(address.port).c_str(), &wanted, &found))
    fail(errors::no_instrument, "cannot find the host: {}. Check its name.", gai_strerror(code));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  int problem = 0;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    Descriptor file(socket(each->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    problem = file && connect(file.get(), each->ai_addr, each->ai_addrlen) == 0 ? 0 : errno;
    if (problem == EINPROGRESS) {
      socklen_t size = sizeof problem;
      problem = ETIMEDOUT;
      if (becomes_ready(file, POLLOUT, timeout, stop))
        getsockopt(file.get(), SOL_SOCKET, SO_ERROR, &problem, &size);
    }
    if (problem != 0) continue;
    const int on = 1;
    setsockopt(file.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return file;
  }
  fail(errors::no_instrument,
       "cannot connect: {}. Check that it is on, and its port: Keysight and Siglent use 5025, Rigol 5555.",
       std::strerror(problem));
}

Descriptor opened_node(const std::string& path, int flags) {
  Descriptor file(open(path.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC | flags));
  if (const int problem = errno; !file) {
    fail(errors::no_instrument, "cannot open {}: {}. {}", path, std::strerror(problem),
         problem == EACCES ? "Join the node's group, usually dialout." : "Check the cable and the path.");
  }
  if (flock(file.get(), LOCK_EX | LOCK_NB) != 0)
    fail(errors::port_busy, "{} is in use. Close the terminal or run that has it.", path);
  return file;
}

Descriptor opened_terminal(const std::string& path, unsigned baud) {
  Descriptor file = opened_node(path, O_NONBLOCK);
  termios mode{};
  const bool is_terminal = tcgetattr(file.get(), &mode) == 0;
  cfmakeraw(&mode);
  mode.c_cflag = (mode.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
  mode.c_iflag &= ~IXOFF;
  cfsetspeed(&mode, find_item(line_speeds, baud, &Speed::first)->second);
  if (!is_terminal || tcsetattr(file.get(), TCSANOW, &mode) != 0)
    fail(errors::no_instrument, "{} is no serial port. Look for it in /dev/serial/by-id.", path);
  return file;
}

}  // namespace

bool is_standard_baud(unsigned baud) { return find_item(line_speeds, baud, &Speed::first) != nullptr; }

std::unique_ptr<Line> open_line(const Address& address, const LineSettings& settings, const StopFlag& stop) {
  using enum Address::Kind;
  if (address.kind == vxi11) return open_vxi11_line(address, settings.timeout);
  if (address.kind == usbtmc) return std::make_unique<UsbtmcLine>(opened_node(address.place, 0), stop);
  const bool is_socket = address.kind != serial;
  return std::make_unique<StreamLine>(is_socket ? connected_socket(address, settings.timeout, stop)
                                                : opened_terminal(address.place, settings.baud),
                                      is_socket, settings.timeout, stop);
}

}  // namespace cellbench::instruments
