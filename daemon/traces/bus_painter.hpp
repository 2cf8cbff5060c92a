#pragma once

#include <cstdint>

#include "daemon/traces/mpsse_reader.hpp"
#include "daemon/traces/timeline.hpp"
#include "daemon/traces/waveform.hpp"
#include "hil_adapters/bus/spi.hpp"
#include "hil_adapters/ftdi/mpsse_spi.hpp"

namespace cellbench::traces {

/// Draws what one port's commands do to its wires: SPI for the reader, I2C for the wired bus. The host knows
/// only when a round trip began and ended, so the commands are put in the middle of it, at their nominal
/// speed.
class BusPainter {
 public:
  BusPainter(Port port, Waveform& waveform, Timeline& timeline)
      : port_(port), waveform_(waveform), timeline_(timeline) {}

  void set_pins(const ftdi::SpiPins& pins) { pins_ = pins; }
  void draw(Duration began, Duration ended, ByteView commands, ByteView reply);
  /// For a reader behind the kernel's driver.
  void draw(Duration began, Duration ended, const bus::SpiBatch& batch, std::uint32_t clock_hz);

 private:
  /// Follows the clock's settings too.
  static Duration time_of(const MpsseCommand& command, ftdi::MpsseClock& clock);
  void draw_pins(const MpsseCommand& command);
  void draw_wait(Duration time);
  void draw_spi(std::size_t bits, ByteView out, ByteView in, Duration time);
  void draw_i2c(std::size_t bits, ByteView out, ByteView in, Duration time);

  Port port_;
  Waveform& waveform_;
  Timeline& timeline_;
  ftdi::SpiPins pins_;
  ftdi::MpsseClock clock_;
  bool drives_sda_ = false;
};

}  // namespace cellbench::traces
