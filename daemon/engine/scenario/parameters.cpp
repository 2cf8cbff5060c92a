#include "daemon/engine/scenario/parameters.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/name_check.hpp"
#include "daemon/engine/values/formula.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

constexpr std::string_view reference_start = "${";

bool is_parameter_name(std::string_view name) {
  return !name.empty() &&
         lower_case(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
}

void check_parameter_name(const Node& entry) {
  if (!is_parameter_name(entry.key)) {
    entry.key_position.fail(
        fmt::format("{} cannot name a parameter. Use letters, digits, _ and -, and put a colon and a space "
                    "before the value.",
                    quote(entry.key)));
  }
}

/// Gives `entry` another value, under its own key.
void assign_value(Node& entry, Node value) {
  value.key = std::move(entry.key);
  value.key_position = entry.key_position;
  entry = std::move(value);
}

void forget_lines(Node& node) {
  node.position.line = 0;
  node.key_position.line = 0;
  for (Node& child : node.children) forget_lines(child);
}

Expression expression_of(const Node& value) {
  if (value.formula && value.formula->parts.size() == 1) {
    return value.formula->pending ? value.formula->parts.front()
                                  : constant_expression(value.formula->result());
  }
  if (!value.is_scalar() || value.formula) {
    throw BadText(fmt::format("the parameter '{}' is {}, so it cannot be part of an expression.", value.key,
                              value.formula ? "a text with a result in it" : "a list or a map"));
  }
  return constant_expression(literal_datum(value.text));
}

void set_formula(Node& scalar, std::vector<Expression> parts, bool bare = false) {
  scalar.formula = std::make_shared<const Formula>(
      Formula{.written = scalar.text, .parts = std::move(parts), .bare = bare});
  compute_formulas(scalar, nullptr);
}

}  // namespace

Parameters::Parameters(std::shared_ptr<const Parameters> outer, const Node& point, ParseBudget& budget)
    : outer_(std::move(outer)) {
  budget.spend(point, 0, point.position);
  for (const Node& variable : point.children) {
    check_parameter_name(variable);
    if (find(lower_case(variable.key))) {
      variable.key_position.fail(fmt::format(
          "'{}' is already a parameter or a sweep's variable. Give this one another name.", variable.key));
    }
    values_[lower_case(variable.key)] = variable;
  }
}

Node Parameters::declare(const Node& params, const std::vector<Override>& overrides, ParseBudget& budget) {
  if (!params.is_map() && !params.is_null()) {
    params.position.fail("params takes 'name: value' pairs, as in 'params: {samples: 100}'.");
  }
  Node declared = params;
  declared.kind = Node::Kind::map;
  for (Node& entry : declared.children) {
    check_parameter_name(entry);
    const auto set = std::find_if(overrides.rbegin(), overrides.rend(),
                                  [&](const Override& each) { return same_word(each.name, entry.key); });
    if (set != overrides.rend()) {
      assign_value(entry, set->value);
    } else if (entry.is_null()) {
      entry.position.fail(
          fmt::format("the parameter '{0}' has no value. Write one here, or use --set {0}=VALUE; for an "
                      "included file, 'with'.",
                      entry.key));
    } else {
      substitute(entry, budget);
    }
    values_[lower_case(entry.key)] = entry;
  }
  return declared;
}

const Node* Parameters::find(const std::string& lower_name) const {
  const auto found = values_.find(lower_name);
  if (found != values_.end()) return &found->second;
  return outer_ ? outer_->find(lower_name) : nullptr;
}

const Node* Parameters::find_with_key(std::string_view name) const {
  const std::size_t dot = name.find('.');
  const Node* value = find(lower_case(trimmed(name.substr(0, dot))));
  return value == nullptr || dot == std::string_view::npos ? value
                                                           : value->find(trimmed(name.substr(dot + 1)));
}

void Parameters::refuse_name(std::string_view name, const Position& where) const {
  std::vector<std::string> names;
  for (const Parameters* scope = this; scope != nullptr; scope = scope->outer_.get()) {
    for (const auto& value : scope->values_) names.push_back(value.second.key);
  }
  const auto meant = likely_meant(name, names);
  where.fail(fmt::format("unknown parameter {}. {}", quote(name),
                         meant ? fmt::format("Did you mean {}?", quote(*meant))
                               : "Declare it under 'params', before any parameter that uses it."));
}

/// A step's result has a dot in its name, so any other name is a slip for a parameter.
void Parameters::check_plain_names(const Term& term, const Position& where) const {
  if (term.kind == Term::Kind::name && !contains(term.name, ".")) refuse_name(term.name, where);
  if (goes_over_points(term)) return;
  for (const Expression& operand : term.operands) check_plain_names(*operand, where);
}

Expression Parameters::parse(std::string_view text, const Position& where,
                             std::span<const Node> earlier) const {
  const ParameterLookup parameter = [&](std::string_view name) -> Expression {
    const Node* value = find_word(earlier, name, &Node::key);
    if (value == nullptr) value = find_with_key(name);
    if (value != nullptr) return expression_of(*value);
    const std::size_t dot = name.find('.');
    const Node* map = contains(name, "-") ? nullptr : find(lower_case(name.substr(0, dot)));
    if (map == nullptr) return nullptr;
    where.fail(fmt::format("{} has no key {}: see its value at {}.", quote(map->key),
                           quote(name.substr(dot + 1)), map->position.text()));
  };
  const bool is_name = is_parameter_name(trimmed(text));
  try {
    Expression expression = parse_expression(text, parameter);
    if (is_name && expression->has_names && earlier.empty() && !find_with_key(text.substr(0, text.find('-'))))
      refuse_name(text, where);
    check_plain_names(*expression, where);
    return expression;
  } catch (const BadText& problem) {
    where.fail(fmt::format("in {}: {}", quote(text), problem.what()));
  }
}

void Parameters::interpolate(Node& scalar, ParseBudget& budget) const {
  std::vector<Expression> parts;
  std::string text;
  std::string_view rest = scalar.text;
  while (contains(rest, reference_start)) {
    const std::string_view before = rest.substr(0, rest.find(reference_start));
    text += before;
    rest.remove_prefix(before.size() + reference_start.size());
    if (before.ends_with('$')) {
      text += '{';
      continue;
    }
    const std::size_t end = rest.find('}');
    if (end == std::string_view::npos) scalar.position.fail("'${' is not closed. Write \"${name}\".");
    Node computed{
        .kind = Node::Kind::scalar, .position = scalar.position, .text = std::string(rest.substr(0, end))};
    const Node* value = find_with_key(computed.text);
    if (value == nullptr) {
      set_formula(computed, {parse(computed.text, scalar.position)});
      value = &computed;
    }
    if (!value->is_scalar()) {
      scalar.position.fail(
          fmt::format("the parameter '{0}' is a list or a map, so it cannot be part of a "
                      "text. Write \"${{{0}}}\" alone.",
                      value->key));
    }
    budget.spend_text(value->text.size(), scalar.position);
    if (find_pending(*value) == nullptr) {
      text += value->text;
    } else {
      parts.push_back(constant_expression(text_datum(std::exchange(text, {}))));
      parts.insert(parts.end(), value->formula->parts.begin(), value->formula->parts.end());
      if (parts.size() > expression_terms_max)
        scalar.position.fail(
            fmt::format("this text has more than the limit of {} parts.", expression_terms_max));
    }
    rest.remove_prefix(end + 1);
  }
  text += rest;
  if (parts.empty()) {
    scalar.text = std::move(text);
    return;
  }
  parts.push_back(constant_expression(text_datum(std::move(text))));
  set_formula(scalar, std::move(parts));
}

void Parameters::substitute(Node& node, ParseBudget& budget, std::size_t depth) const {
  for (Node& child : node.children) substitute(child, budget, depth + 1);
  const std::string_view text = node.text;
  if (node.formula || !contains(text, reference_start)) return;
  if (!text.starts_with(reference_start) || text.find('}') != text.size() - 1)
    return interpolate(node, budget);
  const std::string_view inner =
      text.substr(reference_start.size(), text.size() - reference_start.size() - 1);
  const Node* value = find_with_key(inner);
  if (value == nullptr) return set_formula(node, {parse(inner, node.position)});
  budget.spend(*value, depth, node.position);
  assign_value(node, *value);
}

void Parameters::read_bare(Node& scalar, std::span<const Node> earlier) const {
  if (!scalar.is_scalar() || (scalar.formula && scalar.formula->bare)) return;
  const bool is_parsed = scalar.formula && scalar.formula->parts.size() == 1;
  set_formula(scalar,
              {is_parsed ? scalar.formula->parts.front() : parse(scalar.text, scalar.position, earlier)},
              true);
}

std::vector<Override> parse_overrides(const std::vector<std::string>& assignments, const SharedFiles& files) {
  std::vector<Override> overrides;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    const std::string name(trimmed(std::string_view(assignment).substr(0, equals)));
    if (name.starts_with(answer_prefix)) {
      if (equals == std::string::npos) {
        fail(errors::bad_usage, "--answer {}: write ID=TEXT, as in --answer serial=A1234.",
             quote(name.substr(answer_prefix.size())));
      }
      overrides.push_back({name, {.kind = Node::Kind::scalar, .text = assignment.substr(equals + 1)}});
      continue;
    }
    if (equals == std::string::npos || !is_parameter_name(name)) {
      fail(errors::bad_usage, "--set {}: write NAME=VALUE, as in --set samples=100.", quote(assignment));
    }
    Node value;
    try {
      value = parse_document(assignment.substr(equals + 1), "--set " + name, {}, files);
    } catch (const Error& error) {
      throw Error(errors::bad_usage, error.what());
    }
    if (value.is_null()) fail(errors::bad_usage, "--set {}: the value after '=' is missing.", name);
    forget_lines(value);
    overrides.push_back({name, std::move(value)});
  }
  return overrides;
}

bool Scenario::takes(const std::string& override_name) const {
  if (!override_name.starts_with(answer_prefix)) return params.find(override_name) != nullptr;
  return names && names->prompts.contains(lower_case(override_name.substr(answer_prefix.size())));
}

void check_overrides_used(const std::vector<Scenario>& scenarios, const std::vector<Override>& overrides) {
  for (const Override& each : overrides) {
    if (find_where(scenarios, [&](const Scenario& scenario) { return scenario.takes(each.name); })) continue;
    std::set<std::string> names;
    if (each.name.starts_with(answer_prefix)) {
      const std::string id = each.name.substr(answer_prefix.size());
      for (const Scenario& scenario : scenarios)
        names.insert(scenario.names->prompts.begin(), scenario.names->prompts.end());
      fail(errors::bad_usage, "--answer {}: no scenario of this run has a prompt with that id. {}", quote(id),
           suggestion(id, {names.begin(), names.end()}, "prompts"));
    }
    for (const Scenario& scenario : scenarios) {
      for (const Node& parameter : scenario.params.children) names.insert(parameter.key);
    }
    fail(errors::bad_usage, "--set {}: no scenario of this run has that name under 'params'. {}", each.name,
         suggestion(each.name, {names.begin(), names.end()}, "parameters"));
  }
}

}  // namespace cellbench::engine
