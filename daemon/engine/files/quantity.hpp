// Numbers with units, as people type them.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cellbench::engine {

/// Beside each is its base unit, in which Value::number() gives it.
enum class Dimension : std::uint8_t {
  time,                    ///< s
  temperature,             ///< degC
  temperature_difference,  ///< K; `1 degC` is 1 K
  pressure,                ///< Pa
  voltage,                 ///< V
  current,                 ///< A
  resistance,              ///< ohm
  capacitance,             ///< F
  power,                   ///< W
  energy,                  ///< J
  charge,                  ///< C, so `1 Ah` is 3600
  frequency,               ///< Hz; also rates such as `10 /s` and `40 samples/s`
  length,                  ///< m
  data_size,               ///< B
  data_rate,               ///< B/s
  ratio,                   ///< 1, so `5 %` is 0.05
};

/// Text that is not what was asked for. The message names the cause and the fix, but no place.
class BadText : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// These throw BadText. Integers may be written 1000, 1_000, 1e3 or 0x3E8.
std::int64_t parse_integer(std::string_view text);
double parse_number(std::string_view text);
/// In `unit`, or without one in the dimension's base unit.
double parse_quantity(std::string_view text, Dimension dimension, std::string_view unit = {});

/// What follows the number, as typed.
std::string typed_unit_of(std::string_view text);
/// In a unit as users type it, or without one as a plain number. A `difference` of 1 K is 1 degC.
double parse_in(std::string_view text, std::string_view unit, bool difference);

/// The dimension of a unit as a declaration spells it: "ms", "degC", "B/s", "%".
std::optional<Dimension> dimension_of(std::string_view unit);
/// A value in the dimension's base unit, converted to `unit`.
double convert(double value, Dimension dimension, std::string_view unit);

/// Drops the last bits that scaling disturbs, so that 3300 mV equals 3.3 V in a comparison.
double without_scaling_error(double value);

/// "time", "data size".
std::string_view name_of(Dimension dimension);
/// "30 ms".
std::string_view example_of(Dimension dimension);

}  // namespace cellbench::engine
