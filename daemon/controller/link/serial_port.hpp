#pragma once

#include <array>
#include <memory>

#include "hil_adapters/bus/serial.hpp"

namespace cellbench::mcu {

inline constexpr unsigned default_baud = 57'600;
/// Slower rates cannot carry a frame within the transport's timeouts.
inline constexpr std::array<unsigned, 8> known_bauds{9'600,   19'200,  38'400,  57'600,
                                                     115'200, 230'400, 460'800, 921'600};

/// Opens a terminal device raw, and locks it with flock. Fails with `no_port` or `port_busy`. The port lives
/// by the system's clock; a virtual bench's clock, given as `paced`, is kept level with it: before each
/// transfer, whichever is behind sleeps.
std::unique_ptr<bus::SerialPort> open_serial_port(const std::string& path, unsigned baud,
                                                  const StopFlag& stop, bus::Clock* paced = nullptr);

}  // namespace cellbench::mcu
