#pragma once

#include <algorithm>

#include "daemon/instruments/lines/line.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::instruments {

/// A twin's time. It is the bench's, but while the twin works in the background its waits hold up nothing
/// else: it then runs ahead of the bench.
class TwinClock final : public bus::Clock {
 public:
  explicit TwinClock(bus::Clock& bench) : bench_(bench) {}

  Duration now() const override { return std::max(own_, bench_.now()); }
  void sleep_for(Duration time) override {
    own_ = now() + time;
    if (!in_background_) bench_.sleep_until(own_);
  }
  void set_background(bool on) { in_background_ = on; }

 private:
  bus::Clock& bench_;
  Duration own_{};
  bool in_background_ = false;
};

class TwinLine final : public Line {
 public:
  TwinLine(sim::Twin& twin, bus::Clock& clock) : twin_(twin), clock_(clock) {}
  TwinLine(const TwinLine&) = delete;
  TwinLine& operator=(const TwinLine&) = delete;
  ~TwinLine() override { twin_.disconnect(clock_.now()); }

  void write(std::string_view bytes) override {
    twin_.write(clock_.now(), Bytes(bytes.begin(), bytes.end()));
  }

  std::string read(Duration timeout) override {
    const Duration end = clock_.now() + timeout;
    clock_.sleep_until(std::min(twin_.next_due().value_or(end), end));
    const Bytes bytes = twin_.read(clock_.now());
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }

 private:
  sim::Twin& twin_;
  bus::Clock& clock_;
};

}  // namespace cellbench::instruments
