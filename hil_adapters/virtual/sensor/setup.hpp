#pragma once

#include <cstdint>
#include <optional>

#include "hil_adapters/base/time.hpp"

namespace cellbench::sim {

/// A BMP180's eleven calibration words. The defaults are a real device's, from the tests of periph.io.
struct SensorCalibration {
  std::int16_t ac1 = 9096;
  std::int16_t ac2 = -1177;
  std::int16_t ac3 = -14423;
  std::uint16_t ac4 = 34651;
  std::uint16_t ac5 = 25225;
  std::uint16_t ac6 = 20502;
  std::int16_t b1 = 6515;
  std::int16_t b2 = 46;
  std::int16_t mb = -32768;
  std::int16_t mc = -11786;
  std::int16_t md = 2683;
};

enum class ConversionTime { typical, maximum };

struct SensorSetup {
  double temperature_c = 25;
  double pressure_pa = 101325;
  std::optional<SensorCalibration> calibration;
  /// Returned as they are, in place of the values above. UP is as a driver sees it after its shift, at
  /// whichever oversampling is asked for.
  std::optional<std::uint16_t> raw_ut;
  std::optional<std::uint32_t> raw_up;
  std::uint8_t chip_id = 0x55;
  ConversionTime conversion_time = ConversionTime::maximum;
  /// The data sheet's RMS noise on pressure, and half a step of 0.1 degC on temperature.
  bool noise = false;
  std::uint64_t seed = 1;
  /// The sensor reads too high by the offset, and by this share of the temperature's distance from 25 degC.
  double offset_k = 0;
  double gain_error = 0;
  /// In a chamber it follows the air with this time constant.
  Duration lag = 30s;
};

}  // namespace cellbench::sim
