#include "hil_adapters/emulator/twin_server.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/emulator/live_bench.hpp"
#include "hil_adapters/emulator/testbed.hpp"

namespace cellbench::emulator {
namespace {

constexpr unsigned twin_baud = 9600;
/// This is over two seconds of a profiler's samples. A client that falls further behind loses what follows.
constexpr std::size_t unsent_max = std::size_t{1} << 20;
constexpr int last_reads_max = 100;

void expect_socket(bool done) {
  if (!done) fail(errors::emulation_failed, "a twin cannot listen on 127.0.0.1: {}", std::strerror(errno));
}

/// Returns the port that the system chose.
unsigned listen_on_loopback(Descriptor& listener) {
  listener = Descriptor(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  expect_socket(listener && bind(listener.get(), generic, size) == 0 &&
                listen(listener.get(), SOMAXCONN) == 0 && getsockname(listener.get(), generic, &size) == 0);
  return ntohs(address.sin_port);
}

}  // namespace

TwinServer::TwinServer(Emulator& emulator, const std::vector<sim::TwinSetup>& twins, std::uint64_t seed)
    : emulator_(emulator), world_(std::make_shared<sim::LabWorld>(seed)) {
  if (twins.empty()) return;
  stop_event_ = Descriptor(eventfd(0, EFD_CLOEXEC));
  expect_socket(static_cast<bool>(stop_event_));
  for (const sim::TwinSetup& setup : twins) open_port(setup);
  emulator_.hold().bench.models().join(world_);
  thread_ = std::thread([this] { serve(); });
}

void TwinServer::open_port(sim::TwinSetup setup) {
  // Some clients take the first TCP segment for the whole reply.
  setup.splits_replies = false;
  Port& port = ports_.emplace_back();
  port.twin = sim::make_twin(setup, world_);
  const bool is_modbus = setup.model.starts_with("watlow");
  if (setup.model == "ppk2" || (is_modbus && setup.framing == sim::TwinSetup::Framing::rtu)) {
    port.address = port.terminal.emplace(twin_baud, "").path();
    return;
  }
  const unsigned number = listen_on_loopback(port.listener);
  port.address = is_modbus ? fmt::format("modbus://127.0.0.1:{}", number)
                           : fmt::format("TCPIP::127.0.0.1::{}::SOCKET", number);
}

std::vector<std::string> TwinServer::addresses() const { return mapped(ports_, &Port::address); }

const sim::Violations& TwinServer::stop() {
  if (thread_.joinable()) {
    eventfd_write(stop_event_.get(), 1);
    thread_.join();
    const HeldBench held = emulator_.hold();
    for (Port& port : ports_) {
      for (int reads = 0; reads < last_reads_max && take_input(port, held.bench.now());) ++reads;
      port.twin.reset();
    }
  }
  return world_->violations();
}

void TwinServer::serve() {
  std::vector<pollfd> watched;
  do {
    watched = {{stop_event_.get(), POLLIN, 0}};
    Duration wait = 1h;
    {
      const HeldBench held = emulator_.hold();
      const Duration now = held.bench.now();
      // The reader's model is lazy, and a profiler must see what it has done until now.
      held.bench.models().field();
      for (Port& port : ports_) {
        take_input(port, now);
        give_output(port, now);
        if (const auto due = port.twin->next_due()) wait = std::clamp(*due - now, Duration(), wait);
        const auto events = static_cast<short>(port.unsent.empty() ? POLLIN : POLLIN | POLLOUT);
        watched.push_back({port.line() >= 0 ? port.line() : port.listener.get(), events, 0});
      }
    }
    const timespec timeout{wait / 1s, (wait % 1s).count()};
    ppoll(watched.data(), watched.size(), &timeout, nullptr);
  } while (watched.front().revents == 0);
}

bool TwinServer::take_input(Port& port, Duration now) {
  if (port.line() < 0) {
    port.client = Descriptor(accept4(port.listener.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!port.client) return false;
    const int on = 1;
    setsockopt(port.client.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  }
  std::array<std::uint8_t, 4096> bytes{};
  const ssize_t count = read(port.line(), bytes.data(), bytes.size());
  if (count > 0) {
    port.twin->write(now, ByteView(bytes).first(static_cast<std::size_t>(count)));
    return true;
  }
  if (port.terminal || (count < 0 && (errno == EAGAIN || errno == EINTR))) return false;
  port.twin->disconnect(now);
  port.client = Descriptor();
  port.unsent.clear();
  return true;
}

void TwinServer::give_output(Port& port, Duration now) {
  const Bytes due = port.twin->read(now);
  if (port.line() < 0) return;
  if (port.unsent.size() < unsent_max) append(port.unsent, due);
  if (port.unsent.empty()) return;
  const ssize_t count = port.terminal
                            ? write(port.line(), port.unsent.data(), port.unsent.size())
                            : send(port.line(), port.unsent.data(), port.unsent.size(), MSG_NOSIGNAL);
  if (count > 0) port.unsent.erase(port.unsent.begin(), port.unsent.begin() + count);
}

}  // namespace cellbench::emulator
