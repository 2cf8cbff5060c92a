// Declarations as JSON Schema. An editor's YAML parser gives a scalar a type, and ours does not, so each
// schema admits every type that a valid scalar may come out as.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/scenario/sweep.hpp"
#include "reports/json.hpp"

namespace cellbench::engine {
namespace {

using reports::Json;

/// A placeholder, "${name}", may stand for any value of a scenario.
enum class Placeholders { refused, allowed };

Json any_of(std::vector<Json> schemas) { return Json::object({{"anyOf", Json::array(std::move(schemas))}}); }
Json reference_to(const std::string& name) { return Json::object({{"$ref", "#/definitions/" + name}}); }
Json or_parameter(const Json& schema) { return any_of({schema, reference_to("parameter")}); }
Json of_type(const Json& type) { return Json::object({{"type", type}}); }
Json or_null(const char* type, bool nullable) { return nullable ? Json::array({type, "null"}) : Json(type); }
Json matching(const Json& type, const char* pattern) {
  return Json::object({{"type", type}, {"pattern", pattern}});
}

/// Returns the members of `first`, and then those of `second`.
Json merged(Json first, const Json& second) {
  for (const std::string& key : second.keys()) first.add(key, second[key]);
  return first;
}

Json described(const std::string& help, const Json& schema) {
  return merged(Json::object({{"description", help}}), schema);
}

Json closed_object(Json properties, const std::vector<std::string>& required) {
  Json object = of_type(or_null("object", required.empty()));
  object.add("properties", std::move(properties));
  object.add("additionalProperties", false);
  if (!required.empty()) object.add("required", required);
  return object;
}

Json choice_schema(const Schema& schema) {
  Json values = Json::array();
  for (const std::string& choice : schema.choices) {
    values.add(choice);
    if (!choice.empty() && std::ranges::all_of(choice, is_digit)) values.add(parse_integer(choice));
    if (choice == "true" || choice == "false") values.add(choice == "true");
  }
  return Json::object({{"enum", values}});
}

Json number_schema(const Schema& schema) {
  const bool whole = schema.type == Schema::Type::integer;
  Json number = matching(Json::array({whole ? "integer" : "number", "string"}),
                         "^(0[xX][0-9a-fA-F]+|[-+]?[0-9_.]+([eE][-+]?[0-9]+)?)$");
  if (whole || !schema.min.empty()) number.add("minimum", whole ? schema.least : Json::parse(schema.min));
  if (whole || !schema.max.empty()) number.add("maximum", whole ? schema.most : Json::parse(schema.max));
  return number;
}

Json schema_of(const Schema& schema, Placeholders placeholders = Placeholders::allowed);

/// The keys of an object that are in `defined` refer to the definition of their name.
Json object_schema(const Schema& object, Placeholders placeholders,
                   const std::vector<std::string>& defined = {}) {
  Json properties = Json::object();
  std::vector<std::string> required;
  for (const Schema& key : object.children) {
    const bool refers = std::ranges::count(defined, key.name) > 0;
    properties.add(key.name, refers ? reference_to(key.name) : schema_of(key, placeholders));
    if (key.is_required) required.push_back(key.name);
  }
  return closed_object(std::move(properties), required);
}

Json list_schema(const Schema& schema, Placeholders placeholders) {
  const Schema& item = schema.children.front();
  Json list = Json::object({{"type", or_null("array", schema.least == 0)},
                            {"items", schema_of(item, placeholders)},
                            {"minItems", schema.least}});
  if (schema.most != schema::no_limit) list.add("maxItems", schema.most);
  if (item.type == Schema::Type::object || item.type == Schema::Type::map || schema.least > 1) return list;
  return any_of({list, list["items"]});
}

Json bare_schema(const Schema& schema, Placeholders placeholders) {
  switch (schema.type) {
    case Schema::Type::boolean:
      return Json::object({{"enum", Json::array({true, false, "yes", "no", "on", "off"})}});
    case Schema::Type::integer:
    case Schema::Type::number:
      return number_schema(schema);
    case Schema::Type::text:
    case Schema::Type::path:
      return of_type(Json::array({"string", "number", "boolean"}));
    case Schema::Type::choice:
      return choice_schema(schema);
    case Schema::Type::quantity:
      return merged(any_of({matching("string", "[0-9].*[^0-9. ]"), Json::object({{"const", 0}})}),
                    Json::object({{"examples", Json::array({example_of(schema.dimension)})}}));
    case Schema::Type::bytes:
      return matching(Json::array({"string", "number"}), "^[0-9a-fA-FxX\\s:,-]*$");
    case Schema::Type::uid:
      return matching(Json::array({"string", "integer"}),
                      "^(0[xX])?[eE]0([ :,-]*(0[xX])?[0-9a-fA-F]{2}){7}$");
    case Schema::Type::list:
      return list_schema(schema, placeholders);
    case Schema::Type::object:
      return object_schema(schema, placeholders);
    case Schema::Type::map:
      return Json::object({{"type", or_null("object", true)},
                           {"additionalProperties", schema_of(schema.children.front(), placeholders)}});
    case Schema::Type::one_of: {
      Json alternatives = Json::array();
      for (const Schema& each : schema.children) alternatives.add(schema_of(each, placeholders));
      return any_of(alternatives.items());
    }
    default:
      return Json::object();
  }
}

Json schema_of(const Schema& schema, Placeholders placeholders) {
  Json json = bare_schema(schema, placeholders);
  if (placeholders == Placeholders::allowed) json = or_parameter(json);
  if (schema.help.empty()) return json;
  return described(schema.help + (schema.default_yaml ? " Default: " + *schema.default_yaml + "." : ""),
                   json);
}

bool holds_limits(const Schema& key) { return key.name == "expect" || key.name == "wait_until"; }

Json limits_schema(const StepType& type) {
  if (type.metrics_for)
    return or_parameter(Json::object({{"type", "object"}, {"additionalProperties", reference_to("bounds")}}));
  std::vector<MetricType> metrics = metrics_of(type);
  metrics.push_back(repeat_time_metric());
  Json plain = Json::object();
  for (const MetricType& metric : metrics) {
    plain.add(metric.name,
              described(metric.unit.empty() ? metric.help : metric.help + " In " + metric.unit + ".",
                        Json::object({{"allOf", Json::array({reference_to("bounds")})}})));
  }
  const std::string pattern =
      fmt::format("^({})\\.(n|min|max|mean|median|stddev|p[0-9.]+)$", fmt::join(plain.keys(), "|"));
  Json limits = closed_object(plain, {});
  limits.member("patternProperties").add(pattern, reference_to("bounds"));
  // A block's `background` adds metrics named DEVICE_VALUE, which a schema cannot see from here.
  limits.member("patternProperties").add("^[a-z0-9]+_[a-z0-9_.]+$", reference_to("bounds"));
  return or_parameter(limits);
}

Json step_schema(const StepType& type) {
  std::vector<Json> forms{schema_of(arguments_of(type))};
  if (const Schema* main = main_argument(type)) forms.push_back(schema_of(*main));
  Json keys = Json::object({{type.name, any_of(forms)}});
  for (const Schema& key : step_keys().children)
    keys.add(key.name, reference_to(holds_limits(key) ? type.name + ".limits" : "step." + key.name));
  return closed_object(keys, {type.name});
}

/// Returns what the steps and blocks of every kind refer to.
Json shared_definitions() {
  Json block =
      object_schema(block_keys(), Placeholders::allowed, {"steps", "sweep", "search", "setup", "teardown"});
  block.set("type", "object");
  block.add("oneOf", Json::parse(R"([{"required": ["steps"]}, {"required": ["include"]}])"));
  Json bounds = Json::object();
  const Schema any_bounds = bounds_of({}, "");
  for (const Schema& bound : any_bounds.children)
    bounds.add(bound.name, described(bound.help, of_type(Json::array({"number", "string"}))));
  Json sweep = Json::object({{"type", "object"}, {"minProperties", 1}});
  sweep.add("additionalProperties",
            any_of({Json::object({{"not", of_type("object")}}), schema_of(range_keys())}));
  Json definitions = Json::object({{"parameter", matching("string", "\\$\\{")},
                                   {"bounds", or_parameter(closed_object(bounds, {}))},
                                   {"sweep", or_parameter(sweep)},
                                   {"block", block},
                                   {"search", reference_to("sweep")},
                                   {"setup", reference_to("steps")},
                                   {"teardown", reference_to("steps")},
                                   {"finally", reference_to("steps")}});
  for (const Schema& key : step_keys().children) {
    if (!holds_limits(key)) definitions.add("step." + key.name, schema_of(key));
  }
  return definitions;
}

/// Each key and each definition gets a line, so that a change shows as a short difference.
std::string schema_document(const Json& schema, const std::string& help) {
  const Json dialect = Json::object({{"$schema", "http://json-schema.org/draft-07/schema#"}});
  return merged(dialect, described(help, schema)).dump(2) + "\n";
}

}  // namespace

std::string json_schema(const Schema& schema) {
  return schema_document(bare_schema(schema, Placeholders::refused), schema.help);
}

std::string json_schema(const Catalogue& catalogue) {
  Json definitions = shared_definitions();
  std::vector<Json> forms{reference_to("block"), reference_to("parameter")};
  for (const StepType& type : catalogue.steps) {
    definitions.add(type.name + ".step", step_schema(type));
    definitions.add(type.name + ".limits", limits_schema(type));
    forms.push_back(reference_to(type.name + ".step"));
    if (std::ranges::any_of(type.arguments, &Schema::is_required)) continue;
    forms.push_back(Json::object({{"const", type.name}, {"description", type.summary}}));
  }
  definitions.add("steps",
                  or_parameter(Json::object({{"type", "array"}, {"minItems", 1}, {"items", any_of(forms)}})));
  const Schema top = scenario_keys(catalogue);
  Json document =
      object_schema(top, Placeholders::allowed, {"steps", "finally", "sweep", "setup", "teardown"});
  document.set("type", "object");
  document.add("required", Json::array({"steps"}));
  document.add("definitions", std::move(definitions));
  return schema_document(document, top.help);
}

}  // namespace cellbench::engine
