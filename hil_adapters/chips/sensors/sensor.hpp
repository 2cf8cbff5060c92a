// The readout knows a sensor only by this declaration, which works on any I2C bus.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/i2c.hpp"
#include "hil_adapters/bus/ledger.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode sensor_absent{"sensor_absent", Blame::device};
inline constexpr ErrorCode wrong_sensor{"wrong_sensor", Blame::device};
inline constexpr ErrorCode bad_calibration{"bad_calibration", Blame::device};
inline constexpr ErrorCode sensor_reset{"sensor_reset", Blame::device};
inline constexpr ErrorCode bad_reading{"bad_reading", Blame::device};
inline constexpr ErrorCode i2c_failed{"i2c_failed", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::sensors {

enum class Verify {
  last,  ///< The read that fetches the result is confirmed.
  each,  ///< Every transfer is confirmed.
  none,  ///< No transfer is confirmed and the sensor's state is ignored, so samples are unverified.
};

struct Sampling {
  Verify verify = Verify::last;
  bool pressure = false;  ///< A channel named `pressure` is measured only on request.
  int oversampling = 0;   ///< The pressure is oversampled by this step, from 0 to 3.
};

struct Channel {
  std::string name, unit, help;
};

/// A sample has a value for each channel, in their order. So a sensor has at most eight channels.
using Values = std::array<double, 8>;

/// A sampler builds its batches once. A failed sample throws a code from above, and the next starts afresh.
class Sampler {
 public:
  virtual ~Sampler() = default;
  virtual Values sample() = 0;
  /// `start` runs a sample until its last conversion has begun, and `collect` waits for it and fetches it.
  virtual void start() = 0;
  virtual Values collect() = 0;
};

struct Sensor {
  std::string name;
  std::vector<Channel> channels;
  /// The first transfer must wait this long after power-up.
  Duration start_up_time{};
  /// This fails with `sensor_absent` or `wrong_sensor` unless the sensor is on the bus.
  std::function<void(bus::I2cBus&)> check_identity;
  /// The calibration is what the formulas need from the chip. Callers may keep it across a loss of power.
  std::function<Bytes(bus::I2cBus&)> read_calibration = [](bus::I2cBus&) { return Bytes(); };
  std::function<std::string(ByteView)> describe_calibration = [](ByteView bytes) { return to_hex(bytes); };
  /// The sensor converts for at most this long after `Sampler::start`.
  std::function<Duration(Sampling)> conversion_time;
  /// A sampler is made anew after each loss of power, so it sends whatever set-up the sensor needs.
  std::function<std::unique_ptr<Sampler>(bus::I2cBus&, bus::Clock&, bus::Ledger&, ByteView, Sampling)>
      sampler;

  /// Returns the channel's place in a sample, or fails with `bad_usage`.
  std::size_t index_of(std::string_view channel) const;
};

/// A table lists the sensors that scenarios can name. Its first is the default.
using Table = std::vector<Sensor>;
const Table& shipped();

}  // namespace cellbench::sensors
