// What an expression gives: a number with its dimension, a truth or a text.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/files/quantity.hpp"
#include "reports/events.hpp"

namespace cellbench::engine {

/// These are the powers of s, m, kg, A, K and B.
using Powers = std::array<int, 6>;

struct DatumType {
  enum class Sort : std::uint8_t {
    number,       ///< With `powers`, so a difference of temperatures is one too.
    temperature,  ///< A point on the scale.
    truth,
    text,
    unknown,  ///< Only the run or the bench file will tell. It fits wherever it is used.
  };

  Sort sort = Sort::number;
  Powers powers{};
  std::string unit;  ///< The value is shown in this one, or if it is empty in the base unit.
  /// It comes from the file's text alone, so `300 K` may be a temperature, and `0123` a text.
  bool literal = false;

  bool is_plain() const { return sort == Sort::number && powers == Powers{}; }
  bool is_difference() const;
  /// Gives the dimension that declarations know it by, if there is one.
  std::optional<Dimension> dimension() const;
  /// Gives the unit of a metric that holds such values.
  std::string shown_unit() const;
  /// Names it for a message, as in "a voltage".
  std::string description() const;
};

/// What a value inherits from all that it was computed from.
struct Marks {
  reports::Quality quality;
  std::optional<reports::Source> source;

  void add(const Marks& other);
};

struct Datum {
  DatumType type;
  double number = 0;  ///< It is in base units. A temperature is in degC, and a truth is 0 or 1.
  std::string text;   ///< Only a text or a literal has one.
  Marks marks;
  std::string tag;  ///< This is the UID, in a value that comes from one tag.

  /// These throw BadText if the unit is not one of the value's dimension.
  double in(std::string_view unit) const;
  /// Gives the value as a user would type it.
  std::string typed() const;
};

/// Gives `number` times a unit such as "mV" or "K/h", or nothing if there is no such unit. Throws BadText for
/// one that is ambiguous.
std::optional<Datum> with_typed_unit(double number, std::string_view unit);
/// Does the same for a metric's unit. One that has no dimension, such as "dB", gives a plain number.
Datum with_metric_unit(double number, std::string_view unit);
/// Reads a parameter's value as a truth, a number or a quantity, or else as a text.
Datum literal_datum(std::string_view text);
Datum truth_datum(bool holds);
Datum text_datum(std::string text);

}  // namespace cellbench::engine
