#pragma once

#include <thread>

#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"

namespace cellbench::sim {

/// Holds a virtual link to the host's time. Each call runs with exact timing, and returns when its time is
/// over.
class PacedLink final : public bus::MpsseLink {
 public:
  /// The models' clock read zero at `start`.
  PacedLink(bus::MpsseLink& link, bus::VirtualClock& clock, Instant start)
      : link_(link), clock_(clock), start_(start) {}

  void catch_up() { clock_.sleep_until(steady_now() - start_); }

  bus::AdapterIdentity identity() const override { return link_.identity(); }
  void restart() override {
    paced([&] { link_.restart(); });
  }
  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override {
    paced([&] { link_.transact(commands, reply, timeout); });
  }

 private:
  void paced(const auto& call) {
    catch_up();
    try {
      call();
    } catch (const Error&) {
      std::this_thread::sleep_until(start_ + clock_.now());
      throw;
    }
    std::this_thread::sleep_until(start_ + clock_.now());
  }

  bus::MpsseLink& link_;
  bus::VirtualClock& clock_;
  Instant start_;
};

}  // namespace cellbench::sim
