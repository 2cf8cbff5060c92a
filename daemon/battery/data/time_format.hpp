#pragma once

#include <span>
#include <string>

#include "daemon/battery/data/layout.hpp"

namespace cellbench::battery {

/// Where the unit of a column comes from.
enum class UnitSource : std::uint8_t { none, cycler, stated };

/// Settles from the first `rows` how the time is written, and holds its unit against the file's dates.
void find_time_format(Layout& layout, const Fields& headings, std::span<const Fields> rows, UnitSource unit);

/// Words the note on a column that states no unit.
std::string assumed_unit_note(const Column& column, Role role);

}  // namespace cellbench::battery
