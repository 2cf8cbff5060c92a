#include "daemon/controller/link/serial_port.hpp"

#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>

// Boost 1.74 needs this first.
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/write.hpp>

#include "hil_adapters/base/log.hpp"

namespace cellbench::mcu {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

class AsioPort final : public bus::SerialPort {
 public:
  AsioPort(std::string path, unsigned baud, const StopFlag& stop, bus::Clock* paced)
      : path_(std::move(path)),
        clock_(stop),
        paced_(paced),
        paced_start_(paced != nullptr ? paced->now() : 0ns) {
    error_code error;
    if (port_.open(path_, error)) fail_to_open(error);
    if (flock(port_.native_handle(), LOCK_EX | LOCK_NB) != 0) fail_to_open(make_error_code(busy));
    using Port = asio::serial_port;
    if (port_.set_option(Port::character_size(8), error) || port_.set_option(Port::parity(), error) ||
        port_.set_option(Port::stop_bits(), error) || port_.set_option(Port::flow_control(), error)) {
      fail_to_open(error);
    }
    set_baud(baud);
    ask_for_low_latency();
  }

  void write(ByteView bytes) override {
    keep_pace();
    asio::async_write(port_, asio::buffer(bytes.data(), bytes.size()), Completion{this});
    if (finish(2s + 2 * bus::line_time(bytes.size(), baud_)) == bytes.size()) return;
    fail(errors::port_lost, "{} takes no more bytes. Check its cable, and what is at its other end.", path_);
  }

  std::size_t read(std::span<std::uint8_t> room, Duration timeout) override {
    keep_pace();
    port_.async_read_some(asio::buffer(room.data(), room.size()), Completion{this});
    const std::size_t count = finish(timeout);
    keep_pace();
    return count;
  }

  unsigned baud() const override { return baud_; }
  void set_baud(unsigned baud) override {
    if (error_code error; port_.set_option(asio::serial_port::baud_rate(baud), error)) {
      fail(errors::no_port, "{} cannot run at {} baud: {}.", path_, baud, error.message());
    }
    baud_ = baud;
  }
  std::string name() const override { return path_; }
  bus::Clock& clock() override { return clock_; }

 private:
  static constexpr auto busy = boost::system::errc::device_or_resource_busy;

  struct Completion {
    AsioPort* port;
    void operator()(const error_code& error, std::size_t count) const {
      port->error_ = error;
      port->count_ = count;
    }
  };

  /// An FTDI converter otherwise holds each short frame back for 16 ms. Other ports have no such setting.
  void ask_for_low_latency() {
    const int fd = port_.native_handle();
    serial_struct settings{};
    if (ioctl(fd, TIOCGSERIAL, &settings) != 0) return;
    settings.flags |= ASYNC_LOW_LATENCY;
    if (ioctl(fd, TIOCSSERIAL, &settings) != 0 || ioctl(fd, TIOCGSERIAL, &settings) != 0 ||
        (settings.flags & ASYNC_LOW_LATENCY) == 0) {
      logging::info("{} has no low-latency mode, so its converter may add to every reply's time.", path_);
    }
  }

  void keep_pace() {
    if (paced_ == nullptr) return;
    clock_.sleep_until(paced_->now() - paced_start_);
    paced_->sleep_until(paced_start_ + clock_.now());
  }

  /// Runs the one pending operation, and returns how many bytes it moved within `timeout`.
  std::size_t finish(Duration timeout) {
    io_.restart();
    io_.poll();
    io_.run_for(timeout);
    if (!io_.stopped()) {
      error_code already_gone;
      std::ignore = port_.cancel(already_gone);
      io_.run();
    }
    if (error_ && error_ != asio::error::operation_aborted) {
      fail(errors::port_lost, "{} has gone: {}. Check its cable and the board's supply.", path_,
           error_.message());
    }
    return count_;
  }

  [[noreturn]] void fail_to_open(const error_code& error) const {
    if (error == busy) fail(errors::port_busy, "{} is in use. Close the terminal or run that has it.", path_);
    fail(errors::no_port, "cannot open {} as a serial port: {}. {}", path_, error.message(),
         error == boost::system::errc::permission_denied ? "Join its group, usually dialout."
                                                         : "Look for the board in /dev/serial/by-id.");
  }

  std::string path_;
  bus::SystemClock clock_;
  bus::Clock* paced_;
  Duration paced_start_;
  asio::io_context io_{1};
  asio::serial_port port_{io_};
  unsigned baud_ = default_baud;
  error_code error_;
  std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<bus::SerialPort> open_serial_port(const std::string& path, unsigned baud,
                                                  const StopFlag& stop, bus::Clock* paced) {
  return std::make_unique<AsioPort>(path, baud, stop, paced);
}

}  // namespace cellbench::mcu
