#pragma once

#include <optional>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/bus/serial.hpp"

namespace cellbench::mcu {

struct LineFaults {
  double noise = 0;                         ///< One bit flips in this share of the bytes, either way.
  Bytes chatter;                            ///< The host hears this after each of its writes.
  std::size_t drop_frames = 0;              ///< This many of the controller's next frames are lost.
  std::optional<std::size_t> unplug_after;  ///< The port goes after this many bytes from the controller.
};

/// A faulty line wraps a real or virtual port, and injects faults on the host's side.
class FaultyLine final : public bus::SerialPort {
 public:
  FaultyLine(bus::SerialPort& port, const SeededRandom& random) : port_(port), random_(random) {}

  /// Replaces all earlier faults.
  void set_faults(LineFaults faults) { faults_ = std::move(faults); }

  void write(ByteView bytes) override;
  std::size_t read(std::span<std::uint8_t> room, Duration timeout) override;
  unsigned baud() const override { return port_.baud(); }
  void set_baud(unsigned baud) override { port_.set_baud(baud); }
  std::string name() const override { return port_.name(); }
  bus::Clock& clock() override { return port_.clock(); }

 private:
  void check_plugged() const;
  void add_noise(std::span<std::uint8_t> bytes);
  bool swallows(std::uint8_t byte);

  bus::SerialPort& port_;
  SeededRandom random_;
  LineFaults faults_;
  Bytes unheard_chatter_;
  std::size_t swallowed_of_frame_ = 0;
};

}  // namespace cellbench::mcu
