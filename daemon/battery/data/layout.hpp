// A layout is what the first lines of an export say about the rest.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daemon/battery/data/clock.hpp"
#include "daemon/battery/data/columns.hpp"

namespace cellbench::battery {

/// With hints the user settles what cannot be recognised in a file.
struct Hints {
  /// Each Role has a column's name, which may end in a unit as in "I [mA]", or an empty text.
  std::array<std::string, 4> columns{};
  std::optional<double> discharge_sign{};  ///< The sign is 1 or -1.
  std::optional<DateOrder> date_order{};
  int cells_in_series = 1;
  std::string sheet{};
};

struct Column {
  std::size_t index = 0;
  std::string heading;
  Scale scale;
};

struct TimeFormat {
  bool dated = false;
  Calendar calendar;
  bool hours_first = false;  ///< "5:30" is hours and minutes.
  /// The numbers are dates, which count from this one.
  std::optional<double> origin;
  bool restarts = false;  ///< The time starts again with each step.
  /// The time is that of the day, and this column has the date.
  std::optional<std::size_t> date_column;
};

struct Layout {
  char separator = ',';
  char decimal_mark = '.';
  std::size_t first_row = 0;      ///< Lines count from 0.
  std::size_t width = 0;          ///< The header has this many columns.
  std::size_t indent = 0;         ///< A row starts with this many empty fields, and other lines do not.
  std::string voltage_unit;       ///< The line of units, if there is one, has this text for the voltage.
  std::array<Column, 3> columns;  ///< Role indexes it.
  std::vector<Column> sensors;    ///< These columns hold temperatures of the cell.
  /// A sensor that is not connected shows text or an impossible value. Unless this is set, that is refused.
  bool sensors_may_fail = false;
  TimeFormat time;
  double usual_voltage = 0;  ///< This is the median of the first rows.
  double discharge_sign = 1;
  /// This column says whether the cell is charged or discharged.
  std::optional<Column> state;
  bool state_gives_sign = false;
  /// The notes tell the user all that was inferred rather than read.
  std::vector<std::string> notes;

  const Column& operator[](Role role) const { return columns[static_cast<std::size_t>(role)]; }
  Column& operator[](Role role) { return columns[static_cast<std::size_t>(role)]; }

  /// Returns false for blank lines, comments, summaries of steps, and the header where it comes again.
  bool is_row(const Fields& fields) const;
};

/// Fails with `bad_file` wherever the lines leave doubts, and says which option settles each.
Layout find_layout(std::span<const std::string> lines, const std::string& file, const Hints& hints);

}  // namespace cellbench::battery
