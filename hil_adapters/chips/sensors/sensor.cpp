#include "hil_adapters/chips/sensors/sensor.hpp"

#include "hil_adapters/chips/bmp180/sensor.hpp"

namespace cellbench::sensors {

std::size_t Sensor::index_of(std::string_view channel) const {
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (channels[i].name == channel) return i;
  }
  fail(errors::bad_usage, "The sensor {} measures no {}. Name one that does with `sensor`.", name, channel);
}

const Table& shipped() {
  static const Table table{bmp180::sensor()};
  return table;
}

}  // namespace cellbench::sensors
