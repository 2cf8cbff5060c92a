#include "daemon/engine/values/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

std::vector<Datum> results_of(const Formula& formula, NameScope* scope) {
  if (formula.bare) return evaluate_each(*formula.parts.front(), scope);
  if (formula.parts.size() == 1) return {evaluate(*formula.parts.front(), scope)};
  Datum joined_text = text_datum({});
  for (const Expression& part : formula.parts) {
    const Datum value = evaluate(*part, scope);
    joined_text.text += value.typed();
    joined_text.marks.add(value.marks);
  }
  // What such a text means, as with "${n} ms", shows only once it is whole.
  if (scope != nullptr && scope->types_only()) joined_text.type.sort = DatumType::Sort::unknown;
  return {joined_text};
}

bool fits_schema(const Datum& value, const Schema& schema) {
  const DatumType& type = value.type;
  if (schema.type == Schema::Type::boolean) return type.sort == DatumType::Sort::truth;
  if (schema.type == Schema::Type::integer || schema.type == Schema::Type::number) return type.is_plain();
  if (schema.type != Schema::Type::quantity) return true;
  if (type.is_plain()) return schema.dimension == Dimension::ratio || (type.literal && value.number == 0);
  return type.dimension() == schema.dimension ||
         (type.literal && type.is_difference() && schema.dimension == Dimension::temperature);
}

}  // namespace

Marks compute_formulas(Node& node, NameScope* scope) {
  Marks marks;
  for (Node& child : node.children) marks.add(compute_formulas(child, scope));
  if (!node.formula || !node.formula->pending) return marks;
  const auto has_names = [](const Expression& part) { return part->has_names; };
  if (scope == nullptr && std::ranges::any_of(node.formula->parts, has_names)) return marks;
  Formula formula = *node.formula;
  formula.pending = scope != nullptr && scope->types_only();
  try {
    formula.results = results_of(formula, scope);
    if (formula.pending) formula.results.front().number = 1;
    const bool has_text = !formula.pending || formula.result().type.sort != DatumType::Sort::unknown;
    if (!formula.bare && has_text) node.text = formula.result().typed();
  } catch (const BadText& problem) {
    node.position.fail(fmt::format("in {}: {}", quote(formula.written), problem.what()));
  }
  for (const Datum& result : formula.results) marks.add(result.marks);
  node.formula = std::make_shared<const Formula>(std::move(formula));
  return marks;
}

bool holds(Node condition, NameScope& scope) {
  compute_formulas(condition, &scope);
  try {
    if (!condition.formula || condition.formula->parts.front()->name == "per_tag")
      throw BadText("it takes one comparison, as in 'if: dut.temperature.max > 40 degC'.");
    return truth_of(condition.formula->result());
  } catch (const BadText& problem) {
    condition.position.fail(fmt::format("if: {}", problem.what()));
  }
}

bool has_known_types(const Node& node) {
  return (!node.formula || node.formula->result().type.sort != DatumType::Sort::unknown) &&
         std::ranges::all_of(node.children, has_known_types);
}

const Node* find_pending(const Node& node) {
  if (node.formula && node.formula->pending) return &node;
  for (const Node& child : node.children) {
    if (const Node* found = find_pending(child)) return found;
  }
  return nullptr;
}

void refuse_pending(const Node& node) {
  const Node* pending = find_pending(node);
  if (pending == nullptr) return;
  std::string name;
  for (const Expression& part : pending->formula->parts) {
    if (name.empty() && part->has_names) name = names_in(*part).front();
  }
  pending->position.fail(
      fmt::format("unknown parameter {}. A step's result cannot stand here: this is needed before the run.",
                  quote(name.substr(0, name.find('.')))));
}

std::string text_for(const Node& node, const Schema& schema) {
  const Datum& value = node.formula->result();
  if (node.formula->pending && (schema.type == Schema::Type::choice || schema.type == Schema::Type::path))
    throw BadText("this must be known before the run. Write a step for each case, with 'if' beside it.");
  if (value.type.sort == DatumType::Sort::unknown || value.type.sort == DatumType::Sort::text)
    return node.text;
  if (!fits_schema(value, schema)) {
    throw BadText(fmt::format("{} gives {}. It takes: {}.", quote(node.formula->written),
                              value.type.description(), describe_type(schema)));
  }
  if (!value.type.is_plain() || schema.type == Schema::Type::text) return node.text;
  if (schema.type == Schema::Type::quantity && schema.dimension == Dimension::ratio)
    return fmt::format("{:.15g} %", value.in("%"));
  return value.type.unit.empty() ? node.text : fmt::format("{:.15g}", value.number);
}

}  // namespace cellbench::engine
