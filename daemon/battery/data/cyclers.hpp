// One table holds what is known of each make of cycler: its columns, its units and its sign.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "daemon/battery/data/fields.hpp"

namespace cellbench::battery {

/// A list of names holds `plain_word`s without their units, separated by blanks, from the best to the worst.
struct Cycler {
  enum class Habit : std::uint8_t {
    none,
    /// The state column gives the sign of the current, and "Volts" may hold millivolts.
    loose_labels,
    /// Records are indented, and lines that are not belong to a cycle, a step or a curve.
    indented_records,
  };

  std::string_view name;  ///< It is empty for our own format.
  /// A header is this make's if it has all the names of one of these lists.
  std::array<std::string_view, 5> marks{};
  /// Role indexes these lists of names. The names that any file may use come after them.
  std::array<std::string_view, 4> columns{};
  /// Role indexes these units, which hold where the file states none.
  std::array<std::string_view, 4> units{"s", "A", "V", "degC"};
  double discharge_sign = -1;
  /// These columns of time start again with each step.
  std::string_view step_times{};
  Habit habit = Habit::none;
};

/// Returns null for an unknown make.
const Cycler* recognise_cycler(const Fields& headings);

}  // namespace cellbench::battery
