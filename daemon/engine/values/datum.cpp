#include "daemon/engine/values/datum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

struct BaseUnit {
  Dimension dimension;
  std::string_view unit;
  Powers powers;
};

constexpr Powers kelvin_powers{0, 0, 0, 0, 1, 0};
constexpr std::array<BaseUnit, 15> base_units{{
    {Dimension::time, "s", {1, 0, 0, 0, 0, 0}},
    {Dimension::length, "m", {0, 1, 0, 0, 0, 0}},
    {Dimension::temperature_difference, "K", kelvin_powers},
    {Dimension::pressure, "Pa", {-2, -1, 1, 0, 0, 0}},
    {Dimension::voltage, "V", {-3, 2, 1, -1, 0, 0}},
    {Dimension::current, "A", {0, 0, 0, 1, 0, 0}},
    {Dimension::resistance, "ohm", {-3, 2, 1, -2, 0, 0}},
    {Dimension::capacitance, "F", {4, -2, -1, 2, 0, 0}},
    {Dimension::power, "W", {-3, 2, 1, 0, 0, 0}},
    {Dimension::energy, "J", {-2, 2, 1, 0, 0, 0}},
    {Dimension::charge, "As", {1, 0, 0, 1, 0, 0}},
    {Dimension::frequency, "Hz", {-1, 0, 0, 0, 0, 0}},
    {Dimension::data_size, "B", {0, 0, 0, 0, 0, 1}},
    {Dimension::data_rate, "B/s", {-1, 0, 0, 0, 0, 1}},
    {Dimension::ratio, "", {}},
}};
constexpr std::array<std::string_view, 6> power_symbols{"s", "m", "kg", "A", "K", "B"};

Datum of_dimension(double number, std::string_view unit, Dimension dimension) {
  if (dimension == Dimension::temperature) {
    const double zero = parse_quantity(fmt::format("0 {}", unit), dimension);
    const double degree = parse_quantity(fmt::format("1 {}", unit), Dimension::temperature_difference);
    return {.type = {.sort = DatumType::Sort::temperature, .unit = "degC"},
            .number = zero == 0 ? number : without_scaling_error(zero + number * degree)};
  }
  const double scale = parse_quantity(fmt::format("1 {}", unit), dimension);
  return {.type = {.powers = find_item(base_units, dimension, &BaseUnit::dimension)->powers,
                   .unit = dimension_of(unit) == dimension ? std::string(unit) : ""},
          .number = scale == 1 ? number : without_scaling_error(number * scale)};
}

std::optional<Datum> with_simple_unit(double number, std::string_view unit) {
  if (const auto dimension = dimension_of(unit)) return of_dimension(number, unit, *dimension);
  if (unit.empty() || is_digit(unit.front())) return std::nullopt;
  if (unit == "kg") return Datum{.type = {.powers = {0, 0, 1, 0, 0, 0}}, .number = number};
  if (same_word(unit, "k")) return of_dimension(number, "K", Dimension::temperature_difference);
  for (int each = 0; each <= static_cast<int>(Dimension::ratio); ++each) {
    try {
      return of_dimension(number, unit, static_cast<Dimension>(each));
    } catch (const BadText& problem) {
      if (contains(problem.what(), "is ambiguous")) throw;
    }
  }
  return std::nullopt;
}

/// Reads "K/h", "V*s" and "m^2". Within such a unit, a degree is a difference.
std::optional<Datum> with_compound_unit(double number, std::string_view unit) {
  constexpr int unit_power_max = 99;
  Datum result{.type = {.unit = std::string(unit)}, .number = number};
  for (std::size_t start = 0; start <= unit.size();) {
    const std::string_view term = unit.substr(start, unit.find_first_of("*/", start) - start);
    const std::string_view name = term.substr(0, term.find('^'));
    auto power = name == term ? 1 : whole_number<int>(term.substr(name.size() + 1));
    std::optional<Datum> one = name == "1" ? Datum{.number = 1} : with_simple_unit(1, name);
    if (!one || !power || *power < 1 || *power > unit_power_max) return std::nullopt;
    if (one->type.sort == DatumType::Sort::temperature)
      one = of_dimension(1, name, Dimension::temperature_difference);
    if (start > 0 && unit[start - 1] == '/') *power = -*power;
    for (std::size_t i = 0; i < power_symbols.size(); ++i)
      result.type.powers[i] += *power * one->type.powers[i];
    result.number *= std::pow(one->number, *power);
    start += term.size() + 1;
  }
  if (const auto dimension = result.type.dimension(); dimension || result.type.is_plain())
    result.type.unit.clear();
  return result;
}

std::optional<Datum> with_any_unit(double number, std::string_view unit) {
  constexpr std::size_t unit_length_max = 40;
  if (unit.size() > unit_length_max) return std::nullopt;
  if (auto simple = with_simple_unit(number, unit)) return simple;
  if (unit.find_first_of("*/^") == std::string_view::npos) return std::nullopt;
  return with_compound_unit(number, unit);
}

std::string compound_unit(const Powers& powers) {
  for (const BaseUnit& below : {base_units[0], base_units[1], base_units[2], base_units[4]}) {
    Powers above = powers;
    for (std::size_t i = 0; i < above.size(); ++i) above[i] += below.powers[i];
    const BaseUnit* base = find_item(base_units, above, &BaseUnit::powers);
    if (base != nullptr && !contains(base->unit, "/"))
      return fmt::format("{}/{}", base->unit.empty() ? "1" : base->unit, below.unit);
  }
  std::string above;
  std::string below;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    if (powers[i] == 0) continue;
    std::string& side = powers[i] > 0 ? above : below;
    side.append(powers[i] < 0 ? "/" : side.empty() ? "" : "*").append(power_symbols.at(i));
    if (std::abs(powers[i]) > 1) side += fmt::format("^{}", std::abs(powers[i]));
  }
  return (above.empty() ? "1" : above) + below;
}

}  // namespace

bool DatumType::is_difference() const { return sort == Sort::number && powers == kelvin_powers; }

std::optional<Dimension> DatumType::dimension() const {
  if (sort == Sort::temperature) return Dimension::temperature;
  const BaseUnit* base = find_item(base_units, powers, &BaseUnit::powers);
  if (sort != Sort::number || base == nullptr || (is_plain() && unit.empty())) return std::nullopt;
  return base->dimension;
}

std::string DatumType::shown_unit() const {
  if (sort != Sort::number || !unit.empty()) return unit;
  const BaseUnit* base = find_item(base_units, powers, &BaseUnit::powers);
  return base != nullptr ? std::string(base->unit) : compound_unit(powers);
}

std::string DatumType::description() const {
  if (sort == Sort::truth) return "a comparison";
  if (sort == Sort::text) return "a text";
  if (sort == Sort::unknown) return "a value";
  if (is_plain()) return "a plain number";
  const auto known = dimension();
  if (!known) return "a value in " + shown_unit();
  return fmt::format("{} {}", known == Dimension::energy ? "an" : "a", name_of(*known));
}

void Marks::add(const Marks& other) {
  quality.unverified = quality.unverified || other.quality.unverified;
  quality.untrusted = quality.untrusted || other.quality.untrusted;
  source = std::max(source, other.source);
}

double Datum::in(std::string_view unit) const {
  if (unit.empty() && type.powers == Powers{}) return number;
  const Datum one = with_metric_unit(1, unit);
  if (one.type.sort != type.sort || one.type.powers != type.powers)
    throw BadText(fmt::format("this is {}, and {} is needed.", type.description(), one.type.description()));
  if (type.sort == DatumType::Sort::temperature) return convert(number, Dimension::temperature, unit);
  return one.number == 1 ? number : without_scaling_error(number / one.number);
}

std::string Datum::typed() const {
  if (type.sort == DatumType::Sort::text || !text.empty()) return text;
  if (type.sort == DatumType::Sort::truth) return number != 0 ? "true" : "false";
  const std::string unit = type.shown_unit();
  // Adding 0 turns -0 into 0.
  const std::string digits = fmt::format("{:.15g}", in(unit) + 0.0);
  // In plain K, a difference could be read back as a temperature near absolute zero.
  if (unit == "K" && !type.literal) return digits + " \u0394K";
  return unit.empty() ? digits : digits + " " + unit;
}

std::optional<Datum> with_typed_unit(double number, std::string_view unit) {
  if (same_word(unit, "C") || same_word(unit, "F")) {
    throw BadText(
        fmt::format("in an expression, the unit {} is ambiguous. Write {}.", quote(unit),
                    same_word(unit, "C") ? "degC, or As for a charge" : "degF, or mF for a capacitance"));
  }
  return with_any_unit(number, unit);
}

Datum with_metric_unit(double number, std::string_view unit) {
  const bool is_known = dimension_of(unit) || unit.find_first_of("*/^") != std::string_view::npos;
  return (is_known ? with_any_unit(number, unit) : std::nullopt).value_or(Datum{.number = number});
}

Datum literal_datum(std::string_view text) {
  text = trimmed(text);
  std::optional<Datum> datum;
  std::string unit;
  if (same_word(text, "true") || same_word(text, "false")) datum = truth_datum(same_word(text, "true"));
  double number = 0;
  try {
    unit = typed_unit_of(text);
    number = parse_in(text, unit, false);
    if (unit.empty()) datum = Datum{.number = number};
  } catch (const BadText&) {
    unit.clear();
  }
  if (!unit.empty()) datum = with_typed_unit(number, unit);
  if (!datum || !std::isfinite(datum->number)) datum = text_datum({});
  datum->type.literal = true;
  datum->text = text;
  return *datum;
}

Datum truth_datum(bool holds) {
  return {.type = {.sort = DatumType::Sort::truth}, .number = holds ? 1.0 : 0.0};
}

Datum text_datum(std::string text) {
  return {.type = {.sort = DatumType::Sort::text}, .text = std::move(text)};
}

}  // namespace cellbench::engine
