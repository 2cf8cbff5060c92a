// A layout is what the first lines of an export say about the rest.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daemon/battery/data/columns.hpp"

namespace cellbench::battery {

/// With hints the user settles what cannot be recognised in a file.
struct Hints {
  /// Each Role has a column's name, which may end in a unit as in "I [mA]", or an empty text.
  std::array<std::string, 4> columns;
  std::optional<double> discharge_sign;  ///< The sign is 1 or -1.
};

struct Column {
  std::size_t index = 0;
  std::string heading;
  Scale scale;
};

struct Layout {
  char separator = ',';
  char decimal_mark = '.';
  std::size_t first_row = 0;                     ///< Lines count from 0.
  std::size_t width = 0;                         ///< The header has this many columns.
  std::array<std::optional<Column>, 4> columns;  ///< Role indexes it. Only temperature may be absent.
  double discharge_sign = 1;
  std::optional<std::size_t> state_column;
  /// The notes tell the user all that was inferred rather than read.
  std::vector<std::string> notes;

  const std::optional<Column>& operator[](Role role) const { return columns[static_cast<std::size_t>(role)]; }
};

/// Fails with `bad_file`, and says which option settles it, wherever the lines leave a doubt.
Layout find_layout(std::span<const std::string> lines, const std::string& file, const Hints& hints);

}  // namespace cellbench::battery
