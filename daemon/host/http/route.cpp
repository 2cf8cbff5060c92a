#include "daemon/host/http/route.hpp"

#include <algorithm>

namespace cellbench::http {
namespace {

constexpr std::string_view error_schema = R"({
  "type": "object", "required": ["error"], "properties": {"error": {
    "type": "object", "required": ["code", "message", "blame"], "properties": {
      "code": {"type": "string"}, "message": {"type": "string"}, "blame": {"enum": ["input", "bench", "device"]}}}}})";

bool is_in_path(const Route& route, const Parameter& parameter) {
  return route.path.find('{' + parameter.name + '}') != std::string::npos;
}

bool part_fits(std::string_view pattern, std::string_view part) {
  return pattern.starts_with('{') ? !part.empty() : pattern == part;
}

void read_query(const Route& route, std::string query, Request& request) {
  std::replace(query.begin(), query.end(), '+', ' ');
  for (const std::string_view pair : split(query, '&')) {
    const std::size_t equals = std::min(pair.find('='), pair.size());
    const std::string name = percent_decoded(pair.substr(0, equals));
    const auto is_named = [&](const Parameter& known) {
      return known.name == name && !known.in_header && !is_in_path(route, known);
    };
    if (!route.name.empty() && std::none_of(route.parameters.begin(), route.parameters.end(), is_named)) {
      fail(errors::bad_request, "{} {} has no parameter '{:.100}'.", route.method, route.path, name);
    }
    request.parameters[name] = percent_decoded(pair.substr(std::min(equals + 1, pair.size())));
  }
}

Json described_content(const std::string& kind) {
  if (kind.find('/') != std::string::npos) return Json::object({{kind, Json::object()}});
  const Json reference = Json::object({{"$ref", "#/components/schemas/" + kind}});
  return Json::object({{"application/json", Json::object({{"schema", reference}})}});
}

Json described_response(const char* description, const std::string& kind) {
  return Json::object({{"description", description}, {"content", described_content(kind)}});
}

Json described_operation(const Route& route) {
  Json operation = Json::object({{"operationId", route.name}, {"summary", route.summary}});
  operation.add("x-access", route.access == Access::run    ? "run"
                            : route.access == Access::read ? "read"
                                                           : "open");
  if (route.access == Access::open) operation.add("security", Json::array());
  Json& parameters = operation.add("parameters", Json::array());
  for (const Parameter& parameter : route.parameters) {
    const bool in_path = is_in_path(route, parameter);
    parameters.add(Json::object({{"name", parameter.name},
                                 {"in", in_path               ? "path"
                                        : parameter.in_header ? "header"
                                                              : "query"},
                                 {"required", in_path},
                                 {"description", parameter.help},
                                 {"schema", Json::object({{"type", parameter.type}})}}));
  }
  if (!route.takes.empty()) operation.member("requestBody").add("content", described_content(route.takes));
  Json& responses = operation.member("responses");
  responses.add("200", described_response("Done.", route.gives));
  if (route.creates) responses.add("201", described_response("Created.", route.gives));
  responses.add("default", described_response("Refused.", "Error"));
  return operation;
}

}  // namespace

const Route& match(const std::vector<Route>& routes, std::string_view target, Request& request) {
  const std::size_t mark = std::min(target.find('?'), target.size());
  request.path = target.substr(0, mark);
  const std::vector<std::string_view> parts = split(request.path, '/');
  std::string methods;
  for (const Route& route : routes) {
    const std::vector<std::string_view> pattern = split(route.path, '/');
    if (!std::equal(pattern.begin(), pattern.end(), parts.begin(), parts.end(), part_fits)) continue;
    if (route.method != request.method) {
      methods.append(methods.empty() ? "" : ", ").append(route.method);
      continue;
    }
    read_query(route, std::string(target.substr(std::min(mark + 1, target.size()))), request);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (!pattern[i].starts_with('{')) continue;
      request.parameters[std::string(pattern[i].substr(1, pattern[i].size() - 2))] =
          percent_decoded(parts[i]);
    }
    return route;
  }
  if (methods.empty()) throw Refusal(Status::not_found, errors::not_found, "there is nothing at this path.");
  throw Refusal(Status::method_not_allowed, errors::wrong_method, "this path takes " + methods + ".");
}

Json openapi(const std::vector<Route>& routes, const Json& info, const Json& schemas) {
  Json document = Json::object({{"openapi", "3.1.0"}, {"info", info}});
  document.add("security", Json::parse(R"([{"token": []}])"));
  Json& paths = document.member("paths");
  for (const Route& route : routes) {
    if (route.name.empty()) continue;
    paths.member(route.path).add(lower_case(route.method), described_operation(route));
  }
  Json& components = document.member("components");
  components.add("securitySchemes", Json::parse(R"({"token": {"type": "http", "scheme": "bearer"}})"));
  components.add("schemas", schemas).add("Error", Json::parse(error_schema));
  return document;
}

}  // namespace cellbench::http
