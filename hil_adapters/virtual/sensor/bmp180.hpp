#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/virtual/i2c.hpp"
#include "hil_adapters/virtual/sensor/setup.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::sim {

/// What is wrong with a sensor. The numbers are arbitrary, and choose the word or bit.
struct SensorFaults {
  bool address_nak = false;
  bool data_nak = false;
  /// Conversions run, and give what the last one of their kind gave.
  bool stuck = false;
  /// A calibration word reads as 0000 or FFFF.
  std::optional<std::uint64_t> blank_word;
  /// A bit of the calibration is inverted.
  std::optional<std::uint64_t> wrong_bit;
  /// A bit in the first four bytes of a read is inverted on the bus.
  std::optional<std::uint64_t> flipped_bit;
};

/// What was really there when a conversion began.
struct SensorTruth {
  bool is_pressure = false;
  double value = 0;  ///< In degC or Pa.
};

/// A Bosch BMP180 at address 77h. It starts without supply.
class Bmp180 final : public I2cTarget {
 public:
  Bmp180(const SensorSetup& setup, Violations& violations);

  /// These hold from the next conversion on, and replace the setup's raw value.
  void set_temperature(double celsius);
  void set_pressure(double pascal);
  /// Each conversion then meets the temperature that this gives, if any, until `set_temperature` is called.
  void set_surroundings(std::function<std::optional<double>(Duration)> celsius) {
    surroundings_ = std::move(celsius);
  }
  /// A sensor that is cut off answers nothing, and starts up anew when it is back.
  void set_connected(Duration now, bool connected);

  /// From now on each conversion meets other values than the 15 before it, so that a stale result shows:
  /// up to 3 K and 300 Pa from those that are set. It replaces the setup's raw values.
  void set_wander(bool wander);
  void set_faults(const SensorFaults& faults) { faults_ = faults; }
  /// The supply fails for an instant.
  void brown_out(Duration now) { reset(now); }
  /// Told of each conversion whose result is not a raw value of the setup.
  void set_witness(std::function<void(const SensorTruth&)> witness) { witness_ = std::move(witness); }

  const SensorSetup& setup() const { return setup_; }
  std::uint64_t conversions() const { return conversions_; }
  /// How many read transfers it has acknowledged.
  std::uint64_t reads() const { return reads_; }

  void set_supply(Duration now, bool on) override;
  bool start(Duration now, std::uint8_t address_byte) override;
  bool write(Duration now, std::uint8_t byte) override;
  std::uint8_t read(Duration now) override;
  void stop(Duration now) override;
  double supply_current_ma(Duration now) const override;

 private:
  enum class Phase { idle, pointer, writing, reading };

  bool powered() const { return supplied_ && connected_; }
  void reset(Duration now);
  void take_temperature(double celsius);
  void convert(Duration now, std::uint8_t control);
  void finish_conversion(Duration now);
  std::uint8_t read_register(std::uint8_t address) const;
  double wander_step(std::uint64_t conversion) const;
  double steady_celsius() const;
  std::uint16_t steady_ut();
  std::uint16_t measure_ut();
  std::uint32_t measure_up(int oversampling);

  SensorSetup setup_;
  SensorCalibration calibration_;
  Violations& violations_;
  SeededRandom random_;

  std::array<std::uint8_t, 256> registers_{};
  std::uint8_t pointer_ = 0;
  Phase phase_ = Phase::idle;
  bool supplied_ = false;
  bool connected_ = true;
  Duration ready_at_{};

  bool converting_ = false;
  bool early_read_reported_ = false;
  /// A read that takes in SCO before the result can tell for itself that it came too early.
  bool status_seen_ = false;
  Duration converted_at_{};
  std::uint32_t next_result_ = 0;
  std::uint64_t conversions_ = 0;

  SensorFaults faults_;
  std::uint64_t reads_ = 0;
  unsigned bytes_read_ = 0;
  std::optional<std::uint32_t> last_ut_result_;
  std::optional<std::uint32_t> last_up_result_;
  std::function<void(const SensorTruth&)> witness_;
  std::function<std::optional<double>(Duration)> surroundings_;
  bool wander_ = false;
  std::uint64_t wandered_temperatures_ = 0;
  std::uint64_t wandered_pressures_ = 0;

  std::optional<std::uint16_t> cached_ut_;
  std::array<std::optional<std::uint32_t>, 4> cached_up_;
};

}  // namespace cellbench::sim
