#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "hil_adapters/virtual/bench.hpp"

namespace cellbench::mcu {

/// The I2C and ED wires join a virtual tag to a modelled controller, and keep the two in order of time.
///
/// A controller runs a whole transfer at once, and so gets ahead of the reader. The rest of a long write is
/// therefore held back until its time has come, so that the reader cannot see SRAM filled too early.
class TagWiring final : public sim::I2cTarget {
 public:
  /// `run_until` lets the controller catch up, before anything happens on the air.
  TagWiring(sim::VirtualBench& bench, std::size_t tag, std::function<void(Duration)> run_until);
  TagWiring(const TagWiring&) = delete;
  TagWiring& operator=(const TagWiring&) = delete;
  ~TagWiring() override;

  /// Returns whether ED is low.
  bool event_line(Duration now);

  void set_supply(Duration now, bool on) override { tag_.wired_side().set_supply(now, on); }
  bool start(Duration now, std::uint8_t address_byte) override;
  bool write(Duration now, std::uint8_t byte) override;
  std::uint8_t read(Duration now) override { return tag_.wired_side().read(now); }
  void stop(Duration now) override;

 private:
  struct Held {
    Duration time;
    std::optional<std::uint8_t> byte;  ///< It is empty for a STOP.
  };

  void deliver(Duration until);

  sim::Field& field_;
  sim::Ntag5& tag_;
  std::deque<Held> held_;
  std::size_t written_ = 0;
};

}  // namespace cellbench::mcu
