#include "daemon/battery/data/columns.hpp"

#include <algorithm>

namespace cellbench::battery {
namespace {

struct UnitWords {
  Role role;
  std::string_view words;
  Scale scale;
};

constexpr std::array<UnitWords, 13> unit_words{{
    {Role::time, "s sec secs second seconds hms hhmmss hmmss hminsms", {1}},
    {Role::time, "ms msec milliseconds", {1e-3}},
    {Role::time, "min mins minutes", {60}},
    {Role::time, "h hr hrs hour hours", {3600}},
    {Role::current, "a amp amps ampere amperes", {1}},
    {Role::current, "ma mamps milliamps", {1e-3}},
    {Role::current, "ua", {1e-6}},
    {Role::voltage, "v volt volts", {1}},
    {Role::voltage, "mv mvolts millivolts", {1e-3}},
    {Role::voltage, "uv", {1e-6}},
    {Role::temperature, "c degc oc celsius", {1}},
    {Role::temperature, "k kelvin", {1, -273.15}},
    {Role::temperature, "f degf fahrenheit", {1 / 1.8, -32 / 1.8}},
}};

/// For each role, the names that it goes by, in groups from the best to the worst.
constexpr std::array<std::array<std::string_view, 3>, 4> role_names{{
    {"testtime totaltime progtime elapsedtime totaltesttime", "time zeit", "timestamp datetime"},
    {"current cellcurrent strom", "amps mamps", "i"},
    {"voltage cellvoltage spannung", "volts mvolts ecell ewe", "v u"},
    {"celltemperature cellsurfacetemperature surfacetemperature batterytemperature celltemp batterytemp",
     "temperature temp temperatur", "auxtemperature auxtemp"},
}};

bool is_one_of(std::string_view word, std::string_view words) {
  Fields each;
  split_fields(words, ' ', each);
  return std::ranges::find(each, word) != each.end();
}

template <typename Fits>
std::vector<std::size_t> columns_where(const Fields& headings, const Fits& fits) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    if (fits(headings[column])) columns.push_back(column);
  }
  return columns;
}

}  // namespace

std::string_view to_string(Role role) {
  constexpr std::array<std::string_view, 4> names{"time", "current", "voltage", "temperature"};
  return names[static_cast<std::size_t>(role)];
}

std::optional<Scale> scale_of(Role role, std::string_view unit) {
  const std::string word = plain_word(unit);
  for (const UnitWords& entry : unit_words) {
    if (entry.role == role && is_one_of(word, entry.words)) return entry.scale;
  }
  return std::nullopt;
}

Heading read_heading(std::string_view text, Role role) {
  if (const std::size_t open = text.find_first_of("([/"); open != std::string_view::npos) {
    return {plain_word(text.substr(0, open)), plain_word(text.substr(open))};
  }
  if (const std::size_t last = text.find_last_of("_ -"); last != std::string_view::npos) {
    if (scale_of(role, text.substr(last)))
      return {plain_word(text.substr(0, last)), plain_word(text.substr(last))};
  }
  // A name such as mAmps is its own unit. A lone letter is a symbol, and says nothing of the unit.
  std::string name = plain_word(text);
  return {name, name.size() > 1 && scale_of(role, name) ? name : ""};
}

std::vector<std::size_t> find_columns(const Fields& headings, Role role, std::string_view wanted) {
  if (!wanted.empty()) {
    const std::string word = plain_word(wanted);
    auto exact = columns_where(headings, [&](auto heading) { return plain_word(heading) == word; });
    if (!exact.empty()) return exact;
    const std::string name = read_heading(wanted, role).name;
    return columns_where(headings, [&](auto heading) { return read_heading(heading, role).name == name; });
  }
  for (const std::string_view names : role_names[static_cast<std::size_t>(role)]) {
    auto columns = columns_where(headings, [&](auto heading) {
      std::string name = read_heading(heading, role).name;
      // Sensors are numbered, as in Temp45.
      if (role == Role::temperature) name.erase(name.find_last_not_of("0123456789") + 1);
      return is_one_of(name, names);
    });
    if (!columns.empty()) return columns;
  }
  return {};
}

std::optional<Cycler> recognise_cycler(const Fields& headings) {
  const auto has = [&](std::string_view word) { return std::ranges::count(headings, word, plain_word) > 0; };
  // "Current (A)" is not ours, though its letters are the same.
  const auto is_our_current = [](std::string_view heading) {
    return plain_word(heading) == "currenta" && heading.find_first_of("([/") == std::string_view::npos;
  };
  if (has("times") && has("voltagev") && std::ranges::any_of(headings, is_our_current)) {
    return Cycler{"", 1};
  }
  if (has("datapoint") && has("stepindex")) return Cycler{"Arbin", -1};
  if (has("progtime") && has("cyclelevel")) return Cycler{"Digatron", -1};
  if (has("totaltimeseconds") && has("reasoncode")) return Cycler{"PEC", -1};
  if (has("rec") && has("state")) return Cycler{"Maccor", -1, "state"};
  return std::nullopt;
}

}  // namespace cellbench::battery
