#include "daemon/engine/scenario/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "daemon/engine/files/value.hpp"
#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

/// Of a step: keeps the last point of 0.1 to 0.3 by 0.1, which rounding would put just past the end.
constexpr double range_slack = 1e-9;

template <typename Read>
auto read_range_value(const Value& value, const Read& read) {
  try {
    return read(value.text());
  } catch (const BadText& problem) {
    value.fail(fmt::format("{}: {}", value.key(), problem.what()));
  }
}

/// Tells whether the text is a number, with or without a unit.
bool is_sweep_bound(std::string_view text) {
  try {
    parse_in(text, typed_unit_of(text), false);
    return true;
  } catch (const BadText&) {
    return false;
  }
}

/// Other languages write ranges and lists in ways that YAML takes for one text.
void refuse_foreign_range(const Node& value, bool in_list) {
  const std::string_view text = value.text;
  for (const std::string_view separator : {"...", "..", "\u2026", " to "}) {
    const std::size_t place = text.find(separator);
    if (place == std::string_view::npos) continue;
    const std::string_view from = trimmed(text.substr(0, place));
    const std::string_view to = trimmed(text.substr(place + separator.size()));
    if (!is_sweep_bound(from) || !is_sweep_bound(to)) continue;
    value.position.fail(fmt::format("{} would be one value. Write a range as {{from: {}, to: {}{}}}.",
                                    quote(text), from, to, typed_unit_of(to).empty() ? "" : ", points: 5"));
  }
  const std::vector<std::string_view> items = split(text, ',');
  if (in_list || items.size() < 2 || parse_hex(text) || !std::ranges::all_of(items, is_sweep_bound)) return;
  value.position.fail(fmt::format("{} would be one value. Put a list in brackets: [{}].", quote(text), text));
}

}  // namespace

const Schema& range_keys() {
  static const Schema keys = schema::object(
      "the range", "Values from one bound to the other, both included.",
      {schema::text("from", "The first value.").required(), schema::text("to", "The last value.").required(),
       schema::text("step", "What is added each time. For plain numbers the default is 1."),
       schema::number("factor", "What each value is multiplied by.", 0),
       schema::integer("points", "How many values, evenly spaced.", 2, schema::no_limit)});
  return keys;
}

void refuse_sweep_size(const Position& where) {
  where.fail(
      fmt::format("this sweep, with those around it, has more than the limit of {} points. Take wider steps, "
                  "or split it.",
                  sweep_points_max));
}

Sweep::Axis Sweep::read_range(const Node& given) {
  const Value range = check(given, range_keys());
  Axis axis{.given = given, .unit = read_range_value(range["from"], typed_unit_of)};
  if (axis.unit.empty()) axis.unit = read_range_value(range["to"], typed_unit_of);
  const auto in_unit = [&](std::string_view key) {
    return read_range_value(range[key],
                            [&](std::string_view text) { return parse_in(text, axis.unit, key == "step"); });
  };
  axis.from = in_unit("from");
  const double to = in_unit("to");
  const int ways = int{range.has("step")} + int{range.has("factor")} + int{range.has("points")};
  if (ways > 1 || (ways == 0 && !axis.unit.empty())) {
    range.fail("a range takes exactly one of 'step', 'factor' and 'points'.");
  }

  double intervals = 0;
  if (range.has("points")) {
    intervals = range["points"].number() - 1;
    axis.step = (to - axis.from) / intervals;
  } else if (range.has("factor")) {
    axis.factor = range["factor"].number();
    intervals = std::log(to / axis.from) / std::log(axis.factor);
    if (axis.factor == 0 || !std::isfinite(intervals) || intervals < 0) {
      range["factor"].fail("this factor never leads from 'from' to 'to'. Neither may be 0.");
    }
  } else {
    const double step = range.has("step") ? in_unit("step") : 1;
    if (step == 0 || (step < 0 && to > axis.from)) {
      range["step"].fail("this step never leads from 'from' to 'to'. Write one above 0.");
    }
    axis.step = std::copysign(step, to - axis.from);
    intervals = (to - axis.from) / axis.step;
  }
  if (!(intervals < sweep_points_max) || !std::isfinite(axis.step)) refuse_sweep_size(given.position);
  axis.size = static_cast<std::size_t>(intervals + range_slack) + 1;
  return axis;
}

Node Sweep::Axis::value(std::size_t index) const {
  Node node{.kind = Node::Kind::scalar, .position = given.position};
  if (given.is_list()) {
    node = given.children[index];
  } else if (given.is_scalar()) {
    node = given;
  } else {
    const auto place = static_cast<double>(index);
    double number = factor != 0 ? from * std::pow(factor, place) : from + step * place;
    if (std::abs(number) < std::abs(step) * range_slack) number = 0;
    node.text = fmt::format("{:.12g}{}{}", number, unit.empty() ? "" : " ", unit);
  }
  node.key = given.key;
  node.key_position = given.key_position;
  return node;
}

Sweep::Sweep(const Node& variables) : position_(variables.position) {
  if (!variables.is_map() || variables.children.empty()) {
    position_.fail("sweep takes names with their values, as in 'sweep: {bytes: [4, 64, 256]}'.");
  }
  for (const Node& given : variables.children) {
    if (given.is_scalar()) refuse_foreign_range(given, false);
    if (given.is_list() && given.children.size() == 1) refuse_foreign_range(given.children.front(), true);
    axes_.push_back(given.is_map()
                        ? read_range(given)
                        : Axis{.given = given, .size = given.is_scalar() ? 1 : given.children.size()});
    if (axes_.back().size == 0) {
      given.position.fail(fmt::format("{} has no values. Give a list, or a range such as {{from: 1, to: 8}}.",
                                      quote(given.key)));
    }
    size_ *= axes_.back().size;
    if (size_ > sweep_points_max) refuse_sweep_size(position_);
  }
}

Node Sweep::point(std::size_t index) const {
  Node values{.kind = Node::Kind::map, .position = position_};
  std::size_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.size;
    values.children.push_back(axis.value(index / stride % axis.size));
  }
  return values;
}

reports::KeyValues Sweep::describe(std::size_t index) const {
  reports::KeyValues values;
  for (const Node& value : point(index).children) {
    const Node* name = value.find("name");
    const Node& shown = name != nullptr ? *name : value;
    values.emplace_back(value.key, shown.is_scalar() ? shown.text : to_yaml(shown));
  }
  return values;
}

}  // namespace cellbench::engine
