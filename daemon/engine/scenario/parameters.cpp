#include "daemon/engine/scenario/parameters.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "daemon/engine/files/words.hpp"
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

const Node& Parameters::look_up(std::string_view name, const Position& where) const {
  if (const std::size_t dot = name.find('.'); dot != std::string_view::npos) {
    const Node& map = look_up(name.substr(0, dot), where);
    if (const Node* entry = map.find(trimmed(name.substr(dot + 1)))) return *entry;
    where.fail(fmt::format("{} has no key {}: see its value at {}.", quote(map.key),
                           quote(name.substr(dot + 1)), map.position.text()));
  }
  if (const Node* value = find(lower_case(trimmed(name)))) return *value;
  std::vector<std::string> names;
  for (const Parameters* scope = this; scope != nullptr; scope = scope->outer_.get()) {
    for (const auto& value : scope->values_) names.push_back(value.second.key);
  }
  const auto meant = likely_meant(name, names);
  where.fail(fmt::format("unknown parameter {}. {}", quote(name),
                         meant ? fmt::format("Did you mean {}?", quote(*meant))
                               : "Declare it under 'params', before any parameter that uses it."));
}

std::string Parameters::interpolate(const Node& scalar, ParseBudget& budget) const {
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
    const Node& value = look_up(rest.substr(0, end), scalar.position);
    if (!value.is_scalar()) {
      scalar.position.fail(fmt::format(
          "the parameter '{0}' is a list or a map, so it cannot be part of a text. Write \"${{{0}}}\" alone.",
          value.key));
    }
    budget.spend_text(value.text.size(), scalar.position);
    text += value.text;
    rest.remove_prefix(end + 1);
  }
  return text.append(rest);
}

void Parameters::substitute(Node& node, ParseBudget& budget, std::size_t depth) const {
  for (Node& child : node.children) substitute(child, budget, depth + 1);
  const std::string_view text = node.text;
  if (text.starts_with(reference_start) && text.find('}') == text.size() - 1) {
    const Node& value =
        look_up(text.substr(reference_start.size(), text.size() - reference_start.size() - 1), node.position);
    budget.spend(value, depth, node.position);
    assign_value(node, value);
  } else if (contains(text, reference_start)) {
    node.text = interpolate(node, budget);
  }
}

std::vector<Override> parse_overrides(const std::vector<std::string>& assignments, const SharedFiles& files) {
  std::vector<Override> overrides;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    const std::string name(trimmed(std::string_view(assignment).substr(0, equals)));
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

void check_overrides_used(const std::vector<Scenario>& scenarios, const std::vector<Override>& overrides) {
  for (const Override& each : overrides) {
    if (find_where(scenarios, [&](const Scenario& scenario) { return scenario.params.find(each.name); }))
      continue;
    std::set<std::string> names;
    for (const Scenario& scenario : scenarios) {
      for (const Node& parameter : scenario.params.children) names.insert(parameter.key);
    }
    fail(errors::bad_usage, "--set {}: no scenario of this run has that name under 'params'. {}", each.name,
         suggestion(each.name, {names.begin(), names.end()}, "parameters"));
  }
}

}  // namespace cellbench::engine
