// Declarations as JSON Schema. An editor's YAML parser gives a scalar a type, and ours does not, so each
// schema admits every type that a valid scalar may come out as.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/scenario/sweep.hpp"

namespace cellbench::engine {
namespace {

/// The members of a JSON object, each as `"key": value`.
using Members = std::vector<std::string>;

std::string member(std::string_view key, const std::string& json) { return json_string(key) + ": " + json; }
std::string json_object(const Members& members) { return "{" + joined(members) + "}"; }
std::string json_array(const std::vector<std::string>& items) { return "[" + joined(items) + "]"; }
std::string any_of_member(const std::vector<std::string>& schemas) {
  return member("anyOf", json_array(schemas));
}

std::string reference_to(std::string_view definition) {
  return json_object({member("$ref", json_string(fmt::format("#/definitions/{}", definition)))});
}

/// With a line for each member, so that a change shows as a short difference.
std::string json_lines(const Members& members) {
  std::string text;
  for (const std::string& each : members) text.append(text.empty() ? "\n" : ",\n").append(each);
  return "{" + text + "\n}";
}

Members scalar_members(const std::string& types, std::string_view pattern) {
  return {member("type", types), member("pattern", json_string(pattern))};
}

Members closed_object(const Members& properties, const std::vector<std::string>& required) {
  Members members{member("type", required.empty() ? R"(["object", "null"])" : R"("object")"),
                  member("properties", json_object(properties)), member("additionalProperties", "false")};
  if (!required.empty()) members.push_back(member("required", json_array(required)));
  return members;
}

Members choice_members(const Schema& schema) {
  std::vector<std::string> values;
  for (const std::string& choice : schema.choices) {
    values.push_back(json_string(choice));
    const bool is_whole = !choice.empty() && std::all_of(choice.begin(), choice.end(), is_digit);
    if (is_whole) values.push_back(std::to_string(parse_integer(choice)));
    if (choice == "true" || choice == "false") values.push_back(choice);
  }
  return {member("enum", json_array(values))};
}

Members number_members(const Schema& schema) {
  const bool whole = schema.type == Schema::Type::integer;
  Members members = scalar_members(whole ? R"(["integer", "string"])" : R"(["number", "string"])",
                                   "^(0[xX][0-9a-fA-F]+|[-+]?[0-9_.]+([eE][-+]?[0-9]+)?)$");
  const std::string min = whole ? std::to_string(schema.least) : schema.min;
  const std::string max = whole ? std::to_string(schema.most) : schema.max;
  if (!min.empty()) members.push_back(member("minimum", min));
  if (!max.empty()) members.push_back(member("maximum", max));
  return members;
}

class SchemaWriter {
 public:
  /// With `parameters`, "${name}" may stand for any value.
  explicit SchemaWriter(bool parameters) : parameters_(parameters) {}

  std::string json_of(const Schema& schema) const {
    Members members = members_of(schema);
    if (parameters_) {
      members = {any_of_member({json_object(members), reference_to("parameter")})};
    }
    if (!schema.help.empty()) {
      const std::string fallback =
          schema.default_yaml ? fmt::format(" Default: {}.", *schema.default_yaml) : "";
      members.insert(members.begin(), member("description", json_string(schema.help + fallback)));
    }
    return json_object(members);
  }

  Members members_of(const Schema& schema) const {
    switch (schema.type) {
      case Schema::Type::boolean:
        return {member("enum", R"([true, false, "yes", "no", "on", "off"])")};
      case Schema::Type::integer:
      case Schema::Type::number:
        return number_members(schema);
      case Schema::Type::text:
      case Schema::Type::path:
        return {member("type", R"(["string", "number", "boolean"])")};
      case Schema::Type::choice:
        return choice_members(schema);
      case Schema::Type::quantity:
        return {
            any_of_member({json_object(scalar_members(R"("string")", "[0-9].*[^0-9. ]")), R"({"const": 0})"}),
            member("examples", json_array({json_string(example_of(schema.dimension))}))};
      case Schema::Type::bytes:
        return scalar_members(R"(["string", "number"])", "^[0-9a-fA-FxX\\s:,-]*$");
      case Schema::Type::uid:
        return scalar_members(R"(["string", "integer"])",
                              "^(0[xX])?[eE]0([ :,-]*(0[xX])?[0-9a-fA-F]{2}){7}$");
      case Schema::Type::list:
        return list_members(schema);
      case Schema::Type::object:
        return object_members(schema);
      case Schema::Type::map:
        return {member("type", R"(["object", "null"])"),
                member("additionalProperties", json_of(schema.children.front()))};
      case Schema::Type::one_of: {
        std::vector<std::string> alternatives;
        alternatives.reserve(schema.children.size());
        for (const Schema& alternative : schema.children) alternatives.push_back(json_of(alternative));
        return {any_of_member(alternatives)};
      }
      default:
        return {};
    }
  }

  /// The keys of an object. Those in `defined` refer to the definition of their name.
  Members properties(const Schema& object, const std::vector<std::string_view>& defined = {}) const {
    Members members;
    for (const Schema& key : object.children) {
      const bool refers = std::find(defined.begin(), defined.end(), key.name) != defined.end();
      members.push_back(member(key.name, refers ? reference_to(key.name) : json_of(key)));
    }
    return members;
  }

  /// The definitions "NAME.step" and "NAME.limits".
  void define_step(const StepType& type, Members& definitions) const {
    std::vector<std::string> forms{json_of(arguments_of(type))};
    if (const Schema* main = main_argument(type)) forms.push_back(json_of(*main));
    Members keys{member(type.name, json_object({any_of_member(forms)}))};
    for (const Schema& key : step_keys().children) {
      keys.push_back(
          member(key.name, reference_to(holds_limits(key) ? type.name + ".limits" : "step." + key.name)));
    }
    definitions.push_back(
        member(type.name + ".step", json_object(closed_object(keys, {json_string(type.name)}))));
    definitions.push_back(member(type.name + ".limits", or_parameter(limits(type))));
  }

  /// What the steps and blocks of every kind refer to.
  Members shared_definitions() const {
    const std::string range = json_of(range_keys());
    Members block = closed_object(properties(block_keys(), {"steps", "sweep"}), {});
    block.front() = member("type", R"("object")");
    block.push_back(R"("oneOf": [{"required": ["steps"]}, {"required": ["include"]}])");
    Members bounds;
    const Schema any_bounds = bounds_of({}, "");
    for (const Schema& bound : any_bounds.children) {
      bounds.push_back(member(bound.name, json_object({member("description", json_string(bound.help)),
                                                       R"("type": ["number", "string"])"})));
    }
    Members definitions{
        member("parameter", json_object(scalar_members(R"("string")", "\\$\\{"))),
        member("bounds", or_parameter(json_object(closed_object(bounds, {})))),
        member("sweep",
               or_parameter(R"({"type": "object", "minProperties": 1, "additionalProperties": )" +
                            json_object({any_of_member({R"({"not": {"type": "object"}})", range})}) + "}")),
        member("block", json_object(block)), member("finally", reference_to("steps"))};
    for (const Schema& key : step_keys().children) {
      if (!holds_limits(key)) definitions.push_back(member("step." + key.name, json_of(key)));
    }
    return definitions;
  }

  static std::string or_parameter(const std::string& json) {
    return json_object({any_of_member({json, reference_to("parameter")})});
  }

 private:
  Members object_members(const Schema& schema) const {
    std::vector<std::string> required;
    for (const Schema& key : schema.children) {
      if (key.is_required) required.push_back(json_string(key.name));
    }
    return closed_object(properties(schema), required);
  }

  Members list_members(const Schema& schema) const {
    const Schema& item = schema.children.front();
    Members list{member("type", schema.least == 0 ? R"(["array", "null"])" : R"("array")"),
                 member("items", json_of(item)), member("minItems", std::to_string(schema.least))};
    if (schema.most != schema::no_limit) list.push_back(member("maxItems", std::to_string(schema.most)));
    if (item.type == Schema::Type::object || item.type == Schema::Type::map || schema.least > 1) return list;
    return {any_of_member({json_object(list), json_of(item)})};
  }

  static bool holds_limits(const Schema& key) { return key.name == "expect" || key.name == "wait_until"; }

  static std::string limits(const StepType& type) {
    std::vector<MetricType> metrics = metrics_of(type);
    metrics.push_back(repeat_time_metric());
    Members plain;
    std::string names;
    for (const MetricType& metric : metrics) {
      const std::string help =
          metric.unit.empty() ? metric.help : fmt::format("{} In {}.", metric.help, metric.unit);
      plain.push_back(
          member(metric.name, json_object({member("description", json_string(help)),
                                           member("allOf", json_array({reference_to("bounds")}))})));
      names.append(names.empty() ? "" : "|").append(metric.name);
    }
    Members members = closed_object(plain, {});
    members.push_back(
        member("patternProperties",
               json_object({member(fmt::format("^({})\\.(n|min|max|mean|median|stddev|p[0-9.]+)$", names),
                                   reference_to("bounds"))})));
    return json_object(members);
  }

  bool parameters_;
};

std::string schema_document(Members members, const std::string& description) {
  members.insert(members.begin(), {member("$schema", R"("http://json-schema.org/draft-07/schema#")"),
                                   member("description", json_string(description))});
  return json_lines(members) + "\n";
}

}  // namespace

std::string json_schema(const Schema& schema) {
  return schema_document(SchemaWriter(false).members_of(schema), schema.help);
}

std::string json_schema(const Catalogue& catalogue) {
  const SchemaWriter writer(true);
  Members definitions = writer.shared_definitions();
  std::vector<std::string> forms{reference_to("block"), reference_to("parameter")};
  for (const StepType& type : catalogue.steps) {
    writer.define_step(type, definitions);
    forms.push_back(reference_to(type.name + ".step"));
    const auto is_required = [](const Schema& argument) { return argument.is_required; };
    if (std::any_of(type.arguments.begin(), type.arguments.end(), is_required)) continue;
    forms.push_back(json_object(
        {member("const", json_string(type.name)), member("description", json_string(type.summary))}));
  }
  const std::string steps = json_object({member("type", R"("array")"), member("minItems", "1"),
                                         member("items", json_object({any_of_member(forms)}))});
  definitions.push_back(member("steps", SchemaWriter::or_parameter(steps)));
  const Schema top = scenario_keys(catalogue);
  Members members =
      closed_object(writer.properties(top, {"steps", "finally", "sweep"}), {json_string("steps")});
  members.push_back(member("definitions", json_lines(definitions)));
  return schema_document(members, top.help);
}

}  // namespace cellbench::engine
