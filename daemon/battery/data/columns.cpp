#include "daemon/battery/data/columns.hpp"

#include <algorithm>

#include "daemon/battery/data/clock.hpp"
#include "daemon/battery/data/cyclers.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::battery {
namespace {

struct UnitWords {
  Role role;
  std::string_view words;
  Scale scale;
};

constexpr std::array<UnitWords, 15> unit_words{{
    {Role::time, "s sec secs second seconds", {1}},
    {Role::time, "hms hhmmss hmmss hminsms hmins mmss hhmmssxxx hhmmssms hoursinhhmmssxxx dhhmmss", {1}},
    {Role::time, "ms msec millisecond milliseconds", {1e-3}},
    {Role::time, "min mins minute minutes", {60}},
    {Role::time, "h hr hrs hour hours hhmm hmm", {3600}},
    {Role::time, "d day days", {seconds_per_day}},
    {Role::current, "a amp amps ampere amperes", {1}},
    {Role::current, "ma mamps milliamps", {1e-3}},
    {Role::current, "ua", {1e-6}},
    {Role::voltage, "v volt volts vvsref", {1}},
    {Role::voltage, "mv mvolts millivolts", {1e-3}},
    {Role::voltage, "uv", {1e-6}},
    {Role::temperature, "c degc oc dc celsius degreec degreesc degreecelsius", {1}},
    {Role::temperature, "k kelvin", {1, -273.15}},
    {Role::temperature, "f degf fahrenheit", {1 / 1.8, -32 / 1.8}},
}};

/// For time, current and voltage, the names that any file may use, in groups from the best to the worst.
constexpr std::array<std::array<std::string_view, 4>, 3> role_names{{
    {"testtime totaltime progtime elapsedtime totaltesttime", "time zeit", "timestamp datetime",
     "runtime elapsed cumulativetime dateandtime unixtime zeitstempel"},
    {"current cellcurrent strom", "amps mamps", "i", "batterycurrent packcurrent"},
    {"voltage cellvoltage spannung", "volts mvolts ecell ewe", "v u",
     "potential batteryvoltage terminalvoltage packvoltage"},
}};

template <typename Fits>
std::vector<std::size_t> columns_where(const Fields& headings, const Fits& fits) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    if (fits(headings[column])) columns.push_back(column);
  }
  return columns;
}

/// Returns the columns whose heading bears one of the names. BioLogic writes |I| for the amplitude of an
/// impedance test, which is no current, and <I> for a mean, which is second best.
std::vector<std::size_t> columns_of(const Fields& headings, Role role, std::string_view names) {
  auto columns = columns_where(headings, [&](std::string_view heading) {
    return !heading.starts_with('|') && is_one_of(read_heading(heading, role).name, names);
  });
  const auto is_mean = [&](std::size_t column) { return headings[column].starts_with('<'); };
  if (!std::ranges::all_of(columns, is_mean)) std::erase_if(columns, is_mean);
  return columns;
}

enum class Sensor : std::uint8_t { none, unplaced, further, on_cell };

Sensor sensor_of(std::string_view text, const Cycler* cycler) {
  auto [name, unit] = read_heading(text, Role::temperature);
  const std::size_t digits = name.find_last_not_of("0123456789") + 1;
  const bool numbered = digits < name.size();
  name.erase(digits);
  if (is_one_of(name,
                "celltemperature cellsurfacetemperature surfacetemperature batterytemperature celltemp "
                "batterytemp"))
    return Sensor::on_cell;
  if (is_one_of(name, "temperature temp temperatur")) return numbered ? Sensor::further : Sensor::unplaced;
  if (is_one_of(name, "auxtemperature auxtemp tempmax temperaturemax")) return Sensor::further;

  const bool in_degrees = scale_of(Role::temperature, unit).has_value();
  if (!in_degrees && !unit.empty()) return Sensor::none;
  if (cycler != nullptr && is_one_of(name, cycler->columns.back())) return Sensor::further;
  if (in_degrees && is_one_of(name, "t tc tcell tsurf tsurface tmax auxt")) return Sensor::further;
  const auto holds = [&name = name](std::string_view part) { return name.find(part) != std::string::npos; };
  constexpr std::string_view elsewhere =
      "amb chamber env room air oven station circuit board pcb cpu mcu fet shunt sink cool water inlet "
      "outlet "
      "set target limit cutoff delta diff rise rate model predict umgebung kammer";
  if (std::ranges::any_of(split(elsewhere, ' '), holds)) return Sensor::none;
  const bool is_temperature =
      in_degrees ? holds("temp") : name.ends_with("temp") || name.ends_with("temperature");
  return is_temperature ? Sensor::further : Sensor::none;
}

/// A bare "Temperature" beside a "Cell temperature" is that of the surroundings.
std::vector<std::size_t> sensor_columns(const Fields& headings, const Cycler* cycler) {
  const bool any_on_cell = std::ranges::any_of(
      headings, [&](std::string_view heading) { return sensor_of(heading, cycler) == Sensor::on_cell; });
  return columns_where(headings, [&](std::string_view heading) {
    return sensor_of(heading, cycler) >= (any_on_cell ? Sensor::further : Sensor::unplaced);
  });
}

}  // namespace

std::string_view to_string(Role role) {
  constexpr std::array<std::string_view, 4> names{"time", "current", "voltage", "temperature"};
  return names[static_cast<std::size_t>(role)];
}

std::string_view base_unit(Role role) {
  constexpr std::array<std::string_view, 4> units{"s", "A", "V", "degC"};
  return units[static_cast<std::size_t>(role)];
}

std::optional<Scale> scale_of(Role role, std::string_view unit) {
  const std::string word = plain_word(unit);
  for (const UnitWords& entry : unit_words) {
    if (entry.role == role && is_one_of(word, entry.words)) return entry.scale;
  }
  return std::nullopt;
}

Heading read_heading(std::string_view text, Role role) {
  constexpr std::string_view full_width_bracket = "\xEF\xBC\x88";
  const std::size_t open = std::min(text.find_first_of("([/"), text.find(full_width_bracket));
  if (open != std::string_view::npos) {
    // Some exports state the unit twice, as in "Temperature/C/c".
    std::string_view unit = text.substr(open + 1);
    const std::size_t again = unit.find('/');
    if (again != std::string_view::npos &&
        plain_word(unit.substr(again)) == plain_word(unit.substr(0, again)))
      unit = unit.substr(0, again);
    return {plain_word(text.substr(0, open)), plain_word(unit)};
  }
  if (const std::size_t last = text.find_last_of("_ -"); last != std::string_view::npos) {
    if (scale_of(role, text.substr(last)))
      return {plain_word(text.substr(0, last)), plain_word(text.substr(last))};
  }
  // A name such as mAmps is its own unit. A lone letter is a symbol, and says nothing of the unit.
  std::string name = plain_word(text);
  return {name, name.size() > 1 && scale_of(role, name) ? name : ""};
}

std::vector<std::size_t> find_columns(const Fields& headings, Role role, std::string_view wanted,
                                      const Cycler* cycler) {
  if (!wanted.empty()) {
    const std::string word = plain_word(wanted);
    auto exact = columns_where(headings, [&](auto heading) { return plain_word(heading) == word; });
    if (!exact.empty()) return exact;
    const std::string name = read_heading(wanted, role).name;
    return columns_where(headings, [&](auto heading) { return read_heading(heading, role).name == name; });
  }
  if (role == Role::temperature) return sensor_columns(headings, cycler);
  const auto index = static_cast<std::size_t>(role);
  std::vector<std::string_view> groups = split(cycler != nullptr ? cycler->columns[index] : "", ' ');
  groups.insert(groups.end(), role_names[index].begin(), role_names[index].end());
  for (const std::string_view names : groups) {
    if (auto columns = columns_of(headings, role, names); !columns.empty()) return columns;
  }
  if (role != Role::time) return {};
  // A lone T is a time only with a unit of time, and a date is the last resort.
  auto columns = columns_where(headings, [&](std::string_view text) {
    const Heading heading = read_heading(text, role);
    return heading.name == "t" && scale_of(role, heading.unit);
  });
  return columns.empty() ? columns_of(headings, role, "date datum") : columns;
}

std::optional<std::size_t> column_named(const Fields& headings, std::string_view names) {
  for (const std::string_view name : split(names, ' ')) {
    if (const auto columns = columns_of(headings, Role::time, name); !columns.empty()) return columns.front();
  }
  return std::nullopt;
}

}  // namespace cellbench::battery
