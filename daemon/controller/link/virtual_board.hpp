#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "firmware_stubs/core/firmware.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/bus/serial.hpp"
#include "hil_adapters/virtual/i2c.hpp"

namespace cellbench::mcu {

/// A virtual board runs the firmware's own core on a modelled chip, and is seen through its serial port.
///
/// Bytes take their time on the line and on I2C, and the polled UART overruns; computing takes no time. The
/// board is lazy: it runs only within these calls, and may then be ahead of the clock by what it last began.
/// As on the EVB, deep sleep keeps no time limit, and a byte that ends it is lost.
class VirtualBoard final : public bus::SerialPort, private firmware::Board {
 public:
  /// These are added to the bare board.
  struct Extras {
    /// Each start calls this for new modules, which the caller owns and keeps until the next start.
    std::function<std::vector<firmware::Module*>(firmware::Board&)> modules;
    sim::I2cTarget* i2c = nullptr;
    unsigned i2c_clock_hz = 400'000;
    /// This tells whether the tag's ED line is low at that time. A sleeping board looks every 100 us.
    std::function<bool(Duration)> event_line;
  };

  /// Starts the board, whose first line then waits to be read. `noise` is its entropy, and must outlive it.
  VirtualBoard(bus::Clock& clock, unsigned baud, RandomSource& noise);
  VirtualBoard(bus::Clock& clock, unsigned baud, RandomSource& noise, Extras extras);

  void write(ByteView bytes) override;
  std::size_t read(std::span<std::uint8_t> room, Duration timeout) override;
  /// These two are the host's end. The board keeps its rate.
  unsigned baud() const override { return host_baud_; }
  void set_baud(unsigned baud) override { host_baud_ = baud; }
  std::string name() const override { return "the virtual controller"; }
  bus::Clock& clock() override { return clock_; }

  /// Restarts the firmware with these extras.
  void fit(Extras extras);
  /// Lets the firmware run up to that time. Call it before anything else touches the I2C target.
  void run_until(Duration time);
  /// Promises that ED will not fall after that time, unless this is called again. Long sleeps then cost
  /// nothing.
  void watch_event_line(Duration until) { watch_until_ = until; }
  /// Resets the chip now. What it has not yet sent is lost.
  void press_reset();
  /// Resets the chip as soon as it has sent that many more bytes.
  void reset_after(std::size_t bytes) { bytes_until_reset_ = bytes; }

  // These bring the board up to the clock first.
  std::uint16_t pwm_duty();
  firmware::Services& services();
  /// Sums the time that the board has spent in deep sleep so far.
  Duration time_in_deep_sleep();

 private:
  struct TimedByte {
    Duration end;
    std::uint8_t value;
  };
  /// A wire is one direction of the serial line.
  struct Wire {
    std::deque<TimedByte> bytes;
    Duration free_at{};
    void send(ByteView sent, Duration now, unsigned sender_baud, unsigned receiver_baud);
  };

  void start();
  void finish_start();
  /// Runs one turn of the firmware's loop, if one is due by `limit`.
  bool turn(Duration limit);

  void uart_write(firmware::View bytes) override;
  bool uart_read(std::uint8_t& byte) override;
  std::uint32_t millis() override { return static_cast<std::uint32_t>((time_ - started_) / 1ms); }
  void set_pwm(std::uint16_t duty) override { duty_ = duty; }
  firmware::I2cResult i2c_transfer(std::uint8_t address, firmware::View out, firmware::Span in) override;
  bool tag_event() override { return extras_.event_line && extras_.event_line(time_); }
  void sleep(firmware::Sleep depth, std::uint32_t limit_ms) override;
  firmware::Entropy entropy(firmware::Span bytes) override;
  firmware::DeviceId device_id() override { return device_id_; }
  void load(std::size_t offset, firmware::Span bytes) override;
  void save(std::size_t offset, firmware::View bytes) override;
  firmware::Retention retention() override { return firmware::Retention::reset; }
  void reset() override { reset_due_ = true; }

  bus::Clock& clock_;
  RandomSource& noise_;
  const unsigned board_baud_;
  unsigned host_baud_;
  Extras extras_;
  firmware::DeviceId device_id_{};
  firmware::Array<firmware::storage_size> storage_{};
  Wire to_board_;
  Wire to_host_;
  Duration time_;
  Duration started_{};
  Duration heard_at_{};
  std::optional<firmware::Sleep> asleep_;
  Duration wake_at_{};
  Duration watch_until_ = Duration::max();
  Duration deep_sleep_{};
  std::uint16_t duty_ = 0;
  std::optional<std::size_t> bytes_until_reset_;
  bool reset_due_ = false;
  std::vector<firmware::Module*> modules_;
  std::unique_ptr<firmware::Firmware> firmware_;
};

}  // namespace cellbench::mcu
