// Raw BMP180 values become temperature and pressure by the integer formulas of Bosch's data sheet
// (BST-BMP180-DS000-09), rounded as Bosch's own driver rounds them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"

namespace cellbench::bmp180 {

inline constexpr std::size_t calibration_size = 22;
inline constexpr int max_oversampling = 3;

struct Calibration {
  std::int16_t ac1 = 0, ac2 = 0, ac3 = 0;
  std::uint16_t ac4 = 0, ac5 = 0, ac6 = 0;
  std::int16_t b1 = 0, b2 = 0, mb = 0, mc = 0, md = 0;

  /// Parses registers AAh to BFh. It fails with `bad_calibration` if a word is 0000h or FFFFh.
  static Calibration parse(ByteView registers);

  friend bool operator==(const Calibration&, const Calibration&) = default;
};

struct Temperature {
  std::int32_t decidegrees = 0;
  std::int32_t b5 = 0;  ///< The pressure formula needs this finer value.
};

/// The result is empty where the formula has no meaning, or gives less than -70 or more than 150 degC. Those
/// bounds lie well outside the rated range, so that an overheated cell is still reported as one.
std::optional<Temperature> temperature(const Calibration& calibration, std::uint16_t ut);

/// The result is in Pa, for an oversampling of 0 to 3. It is empty where the formula has no meaning, or gives
/// less than 100 or more than 2000 hPa.
std::optional<std::int32_t> pressure(const Calibration& calibration, Temperature temperature,
                                     std::uint32_t up, int oversampling);

}  // namespace cellbench::bmp180
