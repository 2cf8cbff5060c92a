// These functions find which column of a cycler's export holds what, and in which unit.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/data/fields.hpp"

namespace cellbench::battery {

enum class Role : std::uint8_t { time, current, voltage, temperature };
inline constexpr std::array<Role, 4> all_roles{Role::time, Role::current, Role::voltage, Role::temperature};

/// Returns the role's name, which is also the name of the option that picks its column.
std::string_view to_string(Role role);

/// A scale converts from a unit to seconds, amperes, volts or degrees Celsius.
struct Scale {
  double factor = 1;
  double offset = 0;
};

/// Returns the unit that a reading has.
std::string_view base_unit(Role role);
std::optional<Scale> scale_of(Role role, std::string_view unit);

/// A heading such as "Voltage (mV)", "voltage_mv" or "Ewe/V" has these parts. The name is a `plain_word`.
struct Heading {
  std::string name;
  std::string unit;
};

Heading read_heading(std::string_view text, Role role);

struct Cycler;

/// Returns the columns that fit the role best: one if it is clear, several if the user must choose. For the
/// temperature it returns every sensor on the cell. With `wanted`, it returns those that bear that name.
std::vector<std::size_t> find_columns(const Fields& headings, Role role, std::string_view wanted,
                                      const Cycler* cycler);

/// Returns the first column with one of these names, which blanks separate, from the best to the worst.
std::optional<std::size_t> column_named(const Fields& headings, std::string_view names);

}  // namespace cellbench::battery
