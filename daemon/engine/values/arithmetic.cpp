#include "daemon/engine/values/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

using Sort = DatumType::Sort;

constexpr double kelvin_at_0_celsius = 273.15;
constexpr int dimension_power_max = 99;

bool is_unknown(const Datum& value) { return value.type.sort == Sort::unknown; }
bool is_temperature(const Datum& value) { return value.type.sort == Sort::temperature; }
bool is_numeric(const Datum& value) { return value.type.sort == Sort::number || is_temperature(value); }
DatumType difference_type() { return with_metric_unit(0, "K").type; }

[[noreturn]] void refuse_pair(std::string_view operation, const Datum& left, const Datum& right) {
  std::string_view advice = "Check the names and the units.";
  if (left.type.sort == Sort::text || right.type.sort == Sort::text) {
    advice = "Texts take only == and !=, and number(text) reads one as a number.";
  } else if (is_temperature(left) || is_temperature(right)) {
    advice = "A temperature is a point on a scale: subtract another one, or add a difference in K.";
  }
  throw BadText(fmt::format("'{}' cannot take {} and {}. {}", operation, left.type.description(),
                            right.type.description(), advice));
}

/// Lets a literal take the type of what it stands beside: 300 K that of a temperature, and 0 any dimension.
void adapt_literal(Datum& value, const Datum& other) {
  if (!value.type.literal) return;
  if (value.type.is_difference() && is_temperature(other)) {
    value.number = without_scaling_error(value.number - kelvin_at_0_celsius);
    value.type = other.type;
  } else if (value.type.is_plain() && value.number == 0 && other.type.sort == Sort::number) {
    value.type.powers = other.type.powers;
    value.type.unit = other.type.unit;
  }
}

void make_alike(std::string_view operation, Datum& left, Datum& right) {
  adapt_literal(left, right);
  adapt_literal(right, left);
  if (!is_numeric(left) || left.type.sort != right.type.sort || left.type.powers != right.type.powers)
    refuse_pair(operation, left, right);
}

Datum add_or_subtract(std::string_view sign, Datum left, Datum right) {
  const bool adds = sign == "+";
  if (is_temperature(left) && right.type.is_difference())
    return {.type = left.type, .number = adds ? left.number + right.number : left.number - right.number};
  if (adds && left.type.is_difference() && is_temperature(right))
    return {.type = right.type, .number = left.number + right.number};
  make_alike(sign, left, right);
  if (adds && is_temperature(left)) {
    throw BadText(
        "two temperatures cannot be added. Write a difference in K, as in 'target + 0.5 K', or use mean(a, "
        "b).");
  }
  // A reading's own unit says more than that of a number which is added to it.
  const DatumType& type = left.type.literal && !right.type.literal ? right.type : left.type;
  Datum result{.type = is_temperature(left) ? difference_type() : type,
               .number = adds ? left.number + right.number : left.number - right.number};
  result.type.literal = left.type.literal && right.type.literal && !is_temperature(left);
  return result;
}

std::string unit_of_product(bool multiplies, const Datum& first, const Datum& second,
                            const DatumType& result) {
  const DatumType& left = first.type;
  const DatumType& right = second.type;
  if (right.is_plain() && !left.is_plain()) return left.unit;
  if (multiplies && left.is_plain() && !right.is_plain()) return right.unit;
  if (left.is_plain() && right.is_plain()) {
    // A ratio times 100 % is a percentage, and 5 % of a count is a count.
    if (multiplies && right.literal && second.number == 1 && !right.unit.empty()) return right.unit;
    if (right.literal && right.unit.empty()) return left.unit;
    return multiplies && left.literal && left.unit.empty() ? right.unit : "";
  }
  if (multiplies || result.is_plain() || result.dimension()) return {};
  const std::string above = left.shown_unit();
  const std::string below = right.shown_unit();
  if ((above + below).find_first_of("*/^") != std::string::npos) return {};
  return fmt::format("{}/{}", above.empty() ? "1" : above, below);
}

Datum multiply_or_divide(std::string_view sign, const Datum& left, const Datum& right) {
  if (left.type.sort != Sort::number || right.type.sort != Sort::number) refuse_pair(sign, left, right);
  const bool multiplies = sign == "*";
  Datum result{.number = multiplies ? left.number * right.number : left.number / right.number};
  for (std::size_t i = 0; i < result.type.powers.size(); ++i) {
    result.type.powers[i] = left.type.powers[i] + (multiplies ? 1 : -1) * right.type.powers[i];
    if (std::abs(result.type.powers[i]) > dimension_power_max)
      throw BadText(fmt::format("a unit is raised past the limit of power {}.", dimension_power_max));
  }
  result.type.unit = unit_of_product(multiplies, left, right, result.type);
  result.type.literal = left.type.literal && right.type.literal;
  return result;
}

bool are_equal(std::string_view sign, Datum left, Datum right) {
  const auto has_text = [](const Datum& value) {
    return value.type.sort == Sort::text || !value.text.empty();
  };
  if ((left.type.sort == Sort::text || right.type.sort == Sort::text) && has_text(left) && has_text(right))
    return left.text == right.text;
  if (left.type.sort != Sort::truth || right.type.sort != Sort::truth) make_alike(sign, left, right);
  return left.number == right.number;
}

bool compare_values(std::string_view sign, Datum left, Datum right) {
  if (sign == "==" || sign == "!=")
    return are_equal(sign, std::move(left), std::move(right)) == (sign == "==");
  make_alike(sign, left, right);
  if (left.number == right.number) return sign.ends_with('=');
  return (left.number < right.number) == sign.starts_with('<');
}

Datum square_root(const Datum& value) {
  Datum root{.number = std::sqrt(value.number)};
  for (std::size_t i = 0; i < root.type.powers.size(); ++i) {
    if (value.type.powers[i] % 2 != 0)
      throw BadText(fmt::format("the square root of {} has no unit.", value.type.description()));
    root.type.powers[i] = value.type.powers[i] / 2;
  }
  return root;
}

double mean_of(const std::vector<Datum>& values) {
  double sum = 0;
  for (const Datum& value : values) sum += value.number;
  return sum / static_cast<double>(values.size());
}

}  // namespace

Datum apply_operator(std::string_view sign, Datum left, Datum right) {
  Marks marks = left.marks;
  marks.add(right.marks);
  const bool is_sum = sign == "+" || sign == "-";
  const bool is_product = sign == "*" || sign == "/";
  Datum result;
  if (is_unknown(left) || is_unknown(right)) {
    result.type.sort = is_sum || is_product ? Sort::unknown : Sort::truth;
  } else if (is_sum) {
    result = add_or_subtract(sign, std::move(left), std::move(right));
  } else if (is_product) {
    result = multiply_or_divide(sign, left, right);
  } else {
    result = truth_datum(compare_values(sign, std::move(left), std::move(right)));
  }
  result.marks = marks;
  return result;
}

Datum apply_function(std::string_view name, Datum value) {
  if (is_unknown(value)) return value;
  const bool takes_units = name == "negate" || name == "abs" || name == "sqrt";
  if (value.type.sort != Sort::number || (!takes_units && !value.type.is_plain())) {
    throw BadText(fmt::format("'{}' cannot take {}.{}", name == "negate" ? "-" : name,
                              value.type.description(),
                              is_temperature(value)             ? " Subtract another temperature first."
                              : value.type.sort == Sort::number ? " Divide it by its unit first."
                                                                : ""));
  }
  Datum result;
  if (name == "sqrt") {
    result = square_root(value);
  } else if (takes_units) {
    result = {.type = value.type, .number = name == "abs" ? std::abs(value.number) : -value.number};
  } else {
    result.number = name == "log10"   ? std::log10(value.number)
                    : name == "round" ? std::nearbyint(value.number)
                    : name == "floor" ? std::floor(value.number)
                                      : std::ceil(value.number);
  }
  result.marks = value.marks;
  return result;
}

Datum summarise(std::string_view name, std::vector<Datum> values) {
  Datum result;
  for (const Datum& value : values) result.marks.add(value.marks);
  if (name == "count") {
    const auto counts = [](const Datum& value) {
      return value.type.sort != Sort::truth || value.number != 0;
    };
    result.number = static_cast<double>(std::ranges::count_if(values, counts));
    return result;
  }
  if (const Datum* unknown = find_where(values, is_unknown)) return *unknown;
  // Literals adapt to the first value that is none, or else to a temperature.
  const Datum* measured = find_where(values, [](const Datum& value) { return !value.type.literal; });
  if (measured == nullptr) measured = find_where(values, is_temperature);
  Datum model = measured != nullptr ? *measured : values.front();
  for (Datum& value : values) make_alike(name, model, value);
  result.type = model.type;
  if (is_temperature(model) && (name == "sum" || name == "worst")) {
    throw BadText(
        fmt::format("'{}' cannot take temperatures. Subtract a reference first, or use min or max.", name));
  }
  const auto [least, most] = std::ranges::minmax_element(values, {}, &Datum::number);
  if (name == "min" || name == "max") {
    result.number = (name == "min" ? least : most)->number;
  } else if (name == "worst") {
    result.number = -least->number > most->number ? least->number : most->number;
  } else if (name == "spread") {
    if (is_temperature(model)) result.type = difference_type();
    result.number = most->number - least->number;
  } else if (name == "mean") {
    result.number = mean_of(values);
  } else {
    for (const Datum& value : values) result.number += value.number;
  }
  return result;
}

Datum fitted_slope(const std::vector<Datum>& y, const std::vector<Datum>& x) {
  Datum slope = apply_operator("/", summarise("spread", y), summarise("spread", x));
  const double mean_x = mean_of(x);
  const double mean_y = mean_of(y);
  double products = 0;
  double squares = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    products += (x[i].number - mean_x) * (y[i].number - mean_y);
    squares += (x[i].number - mean_x) * (x[i].number - mean_x);
  }
  if (std::isfinite(slope.number)) slope.number = products / squares;
  slope.type.literal = false;
  return slope;
}

}  // namespace cellbench::engine
