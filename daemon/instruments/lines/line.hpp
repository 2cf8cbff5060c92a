// The bytes to and from an instrument. Real and virtual differ only below this.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "daemon/instruments/lines/address.hpp"
#include "hil_adapters/bus/clock.hpp"

namespace cellbench::instruments {

/// Any call may fail with `instrument_lost`.
class Line {
 public:
  virtual ~Line() = default;

  virtual void write(std::string_view bytes) = 0;
  /// Returns as soon as there are bytes, or with none after `timeout`. Without time it gives what has come.
  virtual std::string read(Duration timeout) = 0;
};

/// Connects anew, or fails with `no_instrument`.
using LineOpener = std::function<std::unique_ptr<Line>()>;

struct LineSettings {
  Duration timeout{};  ///< For connecting and writing.
  unsigned baud = 0;
};

bool is_standard_baud(unsigned baud);

/// Opens a socket, a serial port, a USBTMC node or a VXI-11 link.
std::unique_ptr<Line> open_line(const Address& address, const LineSettings& settings, const StopFlag& stop);
std::unique_ptr<Line> open_vxi11_line(const Address& address, Duration timeout);

/// Ends a reply of a transport that frames messages itself, as a stream would have ended it.
inline std::string as_whole_line(std::string message) {
  if (!message.ends_with('\n')) message += '\n';
  return message;
}

}  // namespace cellbench::instruments
