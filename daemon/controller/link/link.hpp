// A link carries requests and replies over a serial port.
#pragma once

#include "firmware_stubs/core/protocol.hpp"
#include "firmware_stubs/core/transport.hpp"
#include "hil_adapters/bus/serial.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode mcu_silent{"mcu_silent", Blame::device};
inline constexpr ErrorCode line_garbled{"line_garbled", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::mcu {

using firmware::Command;
using firmware::Status;

/// Returns the enumerator's name, or else its number.
std::string to_string(Status status);

struct Reply {
  Status status = Status::ok;
  Bytes body;
};

struct LinkSettings {
  Duration timeout = 1s;  ///< A request is sent again after this much silence.
  unsigned attempts = 5;
};

/// The kind of work sets how long the controller may compute. Elliptic curves get ten times the timeout.
enum class Work : std::uint8_t { light, curve };

class Link final : private firmware::ByteSink {
 public:
  Link(bus::SerialPort& port, const StopFlag& stop, LinkSettings settings = {});
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;

  /// Sends a request until its reply comes whole; the controller obeys it once. Fails with `mcu_silent`,
  /// `line_garbled` or `port_lost`.
  Reply exchange(Command command, ByteView arguments, Work work = Work::light);

  bus::SerialPort& port() { return port_; }
  /// Returns the time from the latest reply's first byte on the line to its last, flow control included.
  Duration reply_time() const { return reply_time_; }
  /// Counts the requests that were sent again so far.
  std::uint64_t retries() const { return retries_; }
  std::uint64_t damaged_frames() const { return transport_.damaged_frames(); }

 private:
  void uart_write(firmware::View bytes) override;
  std::optional<Reply> attempt(Duration timeout);
  std::optional<Reply> hear(ByteView bytes);
  std::uint32_t now_ms() const { return static_cast<std::uint32_t>(port_.clock().now() / 1ms); }

  bus::SerialPort& port_;
  const StopFlag& stop_;
  LinkSettings settings_;
  Bytes inbox_;
  firmware::Transport transport_;
  Bytes request_;
  std::uint8_t number_ = 0;
  std::uint64_t retries_ = 0;
  std::uint64_t bytes_heard_ = 0;
  Duration written_until_{};
  std::optional<Duration> frame_start_;
  Duration reply_start_{};
  Duration reply_time_{};
};

}  // namespace cellbench::mcu
