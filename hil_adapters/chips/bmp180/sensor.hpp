// This driver reads a Bosch BMP180 or BMP085 on any I2C bus.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "hil_adapters/chips/bmp180/compensation.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"

namespace cellbench::bmp180 {

inline constexpr std::uint8_t i2c_address = 0x77;
/// The first transfer must wait this long after power-up.
inline constexpr Duration start_up_time = 10ms;

/// Returns the longest time that the pressure conversion takes, for an oversampling of 0 to 3.
Duration pressure_time(int oversampling);

/// Returns the BMP180's entry in the table of sensors.
sensors::Sensor sensor();

using sensors::Sampling;
using sensors::Verify;

struct Reading {
  double temperature_degc = 0;
  std::optional<double> pressure_pa;
  std::uint16_t ut = 0;
  std::uint32_t up = 0;
  bool verified = false;
};

/// Checks the chip id and reads the calibration, confirming every transfer. It fails with `sensor_absent`,
/// `wrong_sensor`, `i2c_failed` or `bad_calibration`.
Calibration identify(bus::I2cBus& bus);
Calibration read_calibration(bus::I2cBus& bus);

/// A sampler builds its batches once, and allocates nothing per sample. A failed sample throws
/// `sensor_absent`, `i2c_failed`, `sensor_reset` or `bad_reading`, and the next starts afresh.
class Sampler {
 public:
  Sampler(bus::I2cBus& bus, bus::Clock& clock, bus::Ledger& ledger, const Calibration& calibration,
          Sampling sampling);

  /// Takes a whole sample in one batch.
  Reading sample();

  /// Starts a sample that is taken in parts, so that other work can overlap the conversions. `collect` then
  /// gives the reading, at its first call for temperature and at its second with pressure.
  void start();
  /// Runs a sample in one batch until its last conversion has begun, so that one `collect` is left.
  void start_last();
  /// Sleeps until `ready_at` if it has to.
  std::optional<Reading> collect();
  /// The running conversion is certain to be over at this instant.
  Duration ready_at() const { return ready_at_; }

 private:
  struct Conversion {
    std::uint8_t command = 0;
    Duration time{};
    std::size_t read_size = 0;
    std::unique_ptr<bus::I2cBatch> start;
    std::unique_ptr<bus::I2cBatch> fetch;
    /// The control register held this after the first such conversion.
    std::optional<std::uint8_t> control_when_done;
  };
  enum class Running { nothing, temperature, pressure };

  void add_conversion(Conversion& conversion, std::vector<bus::I2cMessage>& whole);
  void await_idle();
  void begin(Conversion& conversion, Running kind);
  void check_transfers(std::span<const bus::I2cResult> results, bool ends_in_read) const;
  std::uint32_t raw_result(Conversion& conversion, std::span<const bus::I2cResult> results);
  Reading compensate(std::uint32_t raw_temperature, std::optional<std::uint32_t> raw_pressure) const;

  bus::I2cBus* bus_;
  bus::Clock* clock_;
  bus::Ledger* ledger_;
  Calibration calibration_;
  Sampling sampling_;
  Conversion temperature_;
  Conversion pressure_;
  std::unique_ptr<bus::I2cBatch> whole_;
  /// With pressure, this batch runs a sample up to the start of that conversion.
  std::unique_ptr<bus::I2cBatch> lead_;
  Running running_ = Running::nothing;
  Duration ready_at_{};
  std::uint32_t raw_temperature_ = 0;
};

}  // namespace cellbench::bmp180
