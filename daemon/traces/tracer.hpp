#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "daemon/traces/bus_painter.hpp"
#include "daemon/traces/usb_capture.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"

namespace cellbench::traces {

/// nfc.log.
class FrameLog final : public Output {
 public:
  explicit FrameLog(std::filesystem::path path);
  void line(Duration time, char mark, std::string_view text);
};

/// When something began and ended.
struct Span {
  Duration began{};
  Duration ended{};
};

/// The four trace files of a run. Times are those of the bench that is open; the files go on from one bench
/// to the next.
class Tracer {
 public:
  explicit Tracer(const std::filesystem::path& folder);

  std::vector<Output*> outputs() { return {&usb_, &waveform_, &timeline_, &log_}; }

  /// A bench has been opened, whose clock starts at 0. That of the one before stopped at `last_time`.
  void next_bench(Duration last_time) { offset_ += last_time; }
  void set_pins(const ftdi::SpiPins& pins) { spi_.set_pins(pins); }
  void opened(Port port, const bus::AdapterIdentity& identity) { usb_.opened(port, identity); }
  void restarted(Port port, Span span);
  void transferred(Port port, Span span, ByteView commands, ByteView reply);
  void transfer_failed(Port port, Span span, ByteView commands, const Error& error);
  void spi_batch(Span span, const bus::SpiBatch& batch, std::uint32_t clock_hz);
  void i2c_batch(Span span, std::span<const bus::I2cMessage> messages,
                 std::span<const bus::I2cResult> results);
  void field(Duration time, bool on);
  void exchanged(const iso15693::Exchange& exchange);

  /// For scenarios and steps.
  void begin(Track track, Duration time, std::string_view name);
  void end(Track track, Duration time, std::string_view name, std::string_view detail);
  void sample(std::string_view name, Duration time, double value) {
    timeline_.counter(name, offset_ + time, value);
  }

 private:
  Span in_run(Span span) const { return {offset_ + span.began, offset_ + span.ended}; }
  BusPainter& painter(Port port) { return port == Port::reader ? spi_ : i2c_; }

  UsbCapture usb_;
  Waveform waveform_;
  Timeline timeline_;
  FrameLog log_;
  BusPainter spi_{Port::reader, waveform_, timeline_};
  BusPainter i2c_{Port::wired, waveform_, timeline_};
  Duration offset_{};
  Duration scenario_began_{};
  Duration step_began_{};
  std::optional<Duration> field_on_since_;
};

}  // namespace cellbench::traces
