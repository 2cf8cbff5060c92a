#include "daemon/engine/files/quantity.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

/// A value in this unit is (value + offset) * scale in the base unit.
struct Unit {
  std::string spelling;
  double scale = 1;
  double offset = 0;
};

struct UnitFamily {
  std::string_view name;
  std::string_view example;
  std::string_view usual;  ///< The units that messages list.
  std::vector<Unit> units;

  /// `spellings` are separated by spaces.
  UnitFamily& add(std::string_view spellings, double scale, double offset = 0) {
    for (const std::string_view each : split(spellings, ' '))
      units.push_back({std::string(each), scale, offset});
    return *this;
  }

  /// `symbol` alone and behind each of `prefixes`.
  UnitFamily& metric(std::string_view prefixes, const std::string& symbol, double scale = 1) {
    constexpr std::string_view letters = "pnumchkMG";
    constexpr std::array factors{1e-12, 1e-9, 1e-6, 1e-3, 1e-2, 1e2, 1e3, 1e6, 1e9};
    for (const char prefix : prefixes) add(prefix + symbol, scale * factors.at(letters.find(prefix)));
    return add(symbol, scale);
  }
};

constexpr double seconds_per_hour = 3600;
constexpr double kelvin_per_fahrenheit = 5.0 / 9;
constexpr double bytes_per_bit = 1.0 / 8;
constexpr double kibi = 1024;

/// In the order of Dimension.
const std::vector<UnitFamily>& unit_families() {
  static const std::vector<UnitFamily> families{
      UnitFamily{"time", "30 ms", "ns, us, ms, s, min, h, d"}
          .metric("num", "s")
          .metric("num", "sec")
          .add("microsecond microseconds", 1e-6)
          .add("millisecond milliseconds", 1e-3)
          .add("secs second seconds", 1)
          .add("min mins minute minutes", 60)
          .add("h hr hrs hour hours", seconds_per_hour)
          .add("d day days", 24 * seconds_per_hour),
      UnitFamily{"temperature", "25 degC", "degC, degF, K"}
          .add("degC C celsius", 1)
          .add("degF F fahrenheit", kelvin_per_fahrenheit, -32)
          .add("K kelvin", 1, -273.15),
      UnitFamily{"temperature difference", "0.5 K", "mK, K, degC, degF"}
          .metric("m", "K")
          .add("kelvin \u0394K degC C celsius", 1)
          .add("degF F fahrenheit", kelvin_per_fahrenheit),
      UnitFamily{"pressure", "1013.25 hPa", "Pa, hPa, kPa, MPa, mbar, bar, atm, psi"}
          .metric("mhkM", "Pa")
          .metric("m", "bar", 1e5)
          .add("atm", 101325)
          .add("psi", 6894.757293168),
      UnitFamily{"voltage", "3.0 V", "uV, mV, V, kV"}.metric("umk", "V").add("volt volts", 1),
      UnitFamily{"current", "4 mA", "nA, uA, mA, A, kA"}.metric("numk", "A").add("amp amps", 1),
      UnitFamily{"resistance", "20 mohm", "uohm, mohm, ohm, kohm, Mohm"}
          .metric("umkM", "ohm")
          .metric("umkM", "Ohm")
          .add("ohms", 1),
      UnitFamily{"capacitance", "220 nF", "pF, nF, uF, mF, F"}.metric("pnumk", "F"),
      UnitFamily{"power", "10 mW", "nW, uW, mW, W, kW"}.metric("numk", "W").add("watt watts", 1),
      UnitFamily{"energy", "25 mJ", "nJ, uJ, mJ, J, kJ, mWh, Wh, kWh"}
          .metric("numk", "J")
          .metric("umk", "Wh", seconds_per_hour),
      UnitFamily{"charge", "2.5 Ah", "uC, mC, C, As, uAh, mAh, Ah"}
          .metric("num", "C")
          .metric("m", "As")
          .metric("um", "Ah", seconds_per_hour),
      UnitFamily{"frequency or rate", "10 Hz", "mHz, Hz, kHz, MHz, /s, /min, /h"}
          .metric("mkMG", "Hz")
          .add("/s 1/s /sec sample/s samples/s S/s sps", 1)
          .add("/min 1/min samples/min", 1.0 / 60)
          .add("/h 1/h samples/h", 1 / seconds_per_hour),
      UnitFamily{"length", "2 cm", "um, mm, cm, m, in"}.metric("umck", "m").add("in inch inches", 0.0254),
      UnitFamily{"data size", "256 B", "B, kB, MB, KiB, MiB, bit"}
          .metric("kMG", "B")
          .add("byte bytes", 1)
          .add("KiB", kibi)
          .add("MiB", kibi * kibi)
          .add("GiB", kibi * kibi * kibi)
          .metric("kM", "bit", bytes_per_bit)
          .add("bits", bytes_per_bit),
      UnitFamily{"data rate", "3 kB/s", "B/s, kB/s, MB/s, KiB/s, bit/s, kbit/s, Mbit/s"}
          .metric("kM", "B/s")
          .add("byte/s bytes/s", 1)
          .add("KB/s", 1e3)
          .add("KiB/s", kibi)
          .add("MiB/s", kibi * kibi)
          .metric("kM", "Bps")
          .metric("kM", "bit/s", bytes_per_bit)
          .metric("kM", "b/s", bytes_per_bit)
          .metric("kM", "bps", bytes_per_bit),
      UnitFamily{"percentage", "5 %", "%, ppm"}.add("% percent", 1e-2).add("ppm", 1e-6),
  };
  return families;
}

const UnitFamily& family_of(Dimension dimension) {
  return unit_families().at(static_cast<std::size_t>(dimension));
}

/// The ASCII spelling of a unit, without spaces.
std::string plain_unit(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 14> variants{{
      {"\u00A0", ""},  // No-break spaces, which get this far as escapes in JSON.
      {"\u202F", ""},
      {" ", ""},
      {"\u00C2", ""},  // What UTF-8 that was once read as Windows-1252 has before a micro or degree sign.
      {"\u00B5", "u"},
      {"\u03BC", "u"},
      {"\u00B0", "deg"},
      {"\u00BA", "deg"},
      {"\u02DA", "deg"},
      {"\u2103", "degC"},
      {"\u2109", "degF"},
      {"\u03A9", "ohm"},
      {"\xE2\x84\xA6", "ohm"},
      {"degrees", "deg"},
  }};
  std::string unit(trimmed(text));
  for (const auto& [from, to] : variants) unit = replaced(unit, from, to);
  return unit;
}

const Unit* exact_unit(const UnitFamily& family, std::string_view spelling) {
  return find_item(family.units, spelling, &Unit::spelling);
}

const Unit& declared_unit(Dimension dimension, std::string_view spelling) {
  if (const Unit* unit = exact_unit(family_of(dimension), plain_unit(spelling))) return *unit;
  throw std::logic_error(fmt::format("'{}' is no unit of {}", spelling, name_of(dimension)));
}

const Unit& typed_unit(std::string_view text, const std::string& spelling, Dimension dimension) {
  const UnitFamily& family = family_of(dimension);
  if (const Unit* unit = exact_unit(family, spelling)) return *unit;
  const Unit* match = nullptr;
  for (const Unit& unit : family.units) {
    if (!same_word(unit.spelling, spelling)) continue;
    if (match && match->scale != unit.scale) {
      throw BadText(fmt::format(
          "the unit in {} is ambiguous: its letter case decides between {} and {}. Write one of those.",
          quote(text), match->spelling, unit.spelling));
    }
    match = &unit;
  }
  if (match) return *match;
  if (const auto other = dimension_of(spelling)) {
    throw BadText(fmt::format("{} has a unit of {}, not of {}. Use one of: {}.", quote(text), name_of(*other),
                              family.name, family.usual));
  }
  throw BadText(
      fmt::format("{} has an unknown unit. For {} use one of: {}.", quote(text), family.name, family.usual));
}

/// With an ASCII minus, and without a plus or the underscores that group digits.
std::string plain_number(std::string_view text) {
  const std::string typed = replaced(replaced(trimmed(text), "\u2212", "-"), "\u2013", "-");
  std::string number;
  for (std::size_t i = 0; i < typed.size(); ++i) {
    const bool digit_follows = is_digit(typed[i + 1]);
    const bool groups = typed[i] == '_' && i > 0 && is_digit(typed[i - 1]) && digit_follows;
    if (!groups && !(i == 0 && typed[i] == '+' && digit_follows)) number += typed[i];
  }
  return number;
}

/// The number at the start of `text`, and what follows it.
std::pair<double, std::string> split_number(std::string_view text, std::string_view wanted) {
  const std::string number = plain_number(text);
  const char* end = number.data() + number.size();
  double value = 0;
  const auto [next, error] = std::from_chars(number.data(), end, value);
  if (error == std::errc::result_out_of_range) throw BadText(fmt::format("{} is out of range.", quote(text)));
  if (error != std::errc() || !std::isfinite(value)) {
    throw BadText(fmt::format("{} is not {}.", quote(text), wanted));
  }
  const std::string_view rest(next, end);
  if (rest.size() > 1 && is_digit(rest[1]) && !rest.starts_with(" 1/")) {
    if (rest[0] == ',') {
      throw BadText(fmt::format(
          "{} has a comma. Write a decimal point, as in 3.5, and no thousands separator.", quote(text)));
    }
    if (contains(" '.", rest.substr(0, 1))) {
      throw BadText(fmt::format("{} has its digits in groups. Write 10000 or 10_000.", quote(text)));
    }
  }
  return {value, std::string(rest)};
}

double bare_number(std::string_view text, std::string_view wanted) {
  const auto [value, rest] = split_number(text, wanted);
  if (!rest.empty())
    throw BadText(fmt::format("{} is not {}. Write digits only, with no unit.", quote(text), wanted));
  return value;
}

}  // namespace

double without_scaling_error(double value) {
  const std::string digits = fmt::format("{:.15g}", value);
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

double parse_number(std::string_view text) { return bare_number(text, "a number"); }

std::int64_t parse_integer(std::string_view text) {
  const std::string number = lower_case(plain_number(text));
  const bool is_hex = number.starts_with("0x") && !contains(number, "-");
  const char* end = number.data() + number.size();
  std::int64_t exact = 0;
  const auto [next, error] = std::from_chars(number.data() + (is_hex ? 2 : 0), end, exact, is_hex ? 16 : 10);
  if (error == std::errc() && next == end) return exact;
  if (error == std::errc::result_out_of_range) throw BadText(fmt::format("{} is out of range.", quote(text)));

  constexpr double exact_in_a_double = 0x1p53;
  constexpr std::size_t digit_group = 3;
  const double value = bare_number(text, "a whole number");
  if (*next == '.' && static_cast<std::size_t>(end - next) == digit_group + 1 && !contains(number, "e")) {
    throw BadText(fmt::format(
        "the point in {} may be a decimal point or a thousands separator. Write a whole number without it.",
        quote(text)));
  }
  if (value != std::trunc(value)) throw BadText(fmt::format("{} is not a whole number.", quote(text)));
  if (std::abs(value) > exact_in_a_double) throw BadText(fmt::format("{} is out of range.", quote(text)));
  return static_cast<std::int64_t>(value);
}

double parse_quantity(std::string_view text, Dimension dimension, std::string_view unit) {
  const UnitFamily& family = family_of(dimension);
  const auto [number, rest] =
      split_number(text, fmt::format("a number with a unit, such as {}", family.example));
  const std::string spelling = plain_unit(rest);
  if (spelling.empty()) {
    // Zero is the same in every unit, except on a temperature scale.
    if (number == 0 && dimension != Dimension::temperature) return 0;
    throw BadText(fmt::format("{} has no unit. Add one, as in {}. The units are: {}.", quote(text),
                              family.example, family.usual));
  }
  const Unit& typed = typed_unit(text, spelling, dimension);
  const double value = without_scaling_error((number + typed.offset) * typed.scale);
  // Up to this, a time still fits a Duration.
  constexpr double seconds_max = 9e9;
  if (!std::isfinite(value) || (dimension == Dimension::time && std::abs(value) > seconds_max)) {
    throw BadText(fmt::format("{} is out of range.", quote(text)));
  }
  return unit.empty() ? value : convert(value, dimension, unit);
}

std::string typed_unit_of(std::string_view text) {
  if (lower_case(trimmed(text)).starts_with("0x")) return {};
  return std::string(trimmed(split_number(text, "a number").second));
}

double parse_in(std::string_view text, std::string_view unit, bool difference) {
  if (lower_case(trimmed(text)).starts_with("0x") && unit.empty())
    return static_cast<double>(parse_integer(text));
  if (unit.empty()) return parse_number(text);
  const auto [number, rest] = split_number(text, "a number with a unit");
  const std::string spelling = plain_unit(unit);
  if (plain_unit(rest) == spelling || (number == 0 && rest.empty())) return number;
  // C and F each belong to two dimensions: the one that both units share is meant.
  std::string complaint = fmt::format("{} is no known unit.", quote(unit));
  for (std::size_t i = unit_families().size(); i-- > 0;) {
    const auto dimension = static_cast<Dimension>(i);
    if (dimension == (difference ? Dimension::temperature : Dimension::temperature_difference) ||
        !find_word(unit_families()[i].units, spelling, &Unit::spelling)) {
      continue;
    }
    try {
      return parse_quantity(text, dimension, typed_unit(unit, spelling, dimension).spelling);
    } catch (const BadText& problem) {
      complaint = problem.what();
    }
  }
  throw BadText(complaint);
}

std::optional<Dimension> dimension_of(std::string_view unit) {
  // The temperature scales accept these from users, but in a declaration they have their SI meaning.
  if (unit == "K") return Dimension::temperature_difference;
  if (unit == "C") return Dimension::charge;
  if (unit == "F") return Dimension::capacitance;
  const std::string spelling = plain_unit(unit);
  for (std::size_t i = 0; i < unit_families().size(); ++i) {
    if (exact_unit(unit_families()[i], spelling)) return static_cast<Dimension>(i);
  }
  return std::nullopt;
}

double convert(double value, Dimension dimension, std::string_view unit) {
  const Unit& target = declared_unit(dimension, unit);
  return without_scaling_error(value / target.scale - target.offset);
}

std::string_view name_of(Dimension dimension) { return family_of(dimension).name; }
std::string_view example_of(Dimension dimension) { return family_of(dimension).example; }

}  // namespace cellbench::engine
