// A route declares itself once. Dispatch, access and the OpenAPI description all come from that.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "daemon/host/http/message.hpp"

namespace cellbench::http {

/// What a client must be allowed. `open` is for fixed pages that hold no data.
enum class Access : std::uint8_t { open, read, run };

struct Parameter {
  std::string name;
  std::string type;  ///< "string" or "integer".
  std::string help;
  bool in_header = false;  ///< Otherwise in the path if that has `{name}`, or else in the query.
};

struct Route {
  std::string method;
  std::string path;  ///< A part such as `{id}` matches any one part.
  Access access = Access::run;
  std::string name;  ///< OpenAPI's operationId. A route without one is left out of the description.
  std::string summary;
  std::vector<Parameter> parameters;  ///< With a name, a route refuses any other in its query.
  std::string takes;                  ///< The name of the body's schema.
  std::string gives;                  ///< The name of the response's schema, or a media type.
  bool creates = false;               ///< It may answer 201.
  std::size_t body_max = 65536;
  std::function<Response(const Request&)> handler;
};

/// Finds the route for a method and target, and fills in the request's path and parameters. Throws a Refusal.
const Route& match(const std::vector<Route>& routes, std::string_view target, Request& request);

/// OpenAPI 3.1. `schemas` is an object of JSON Schemas by name.
Json openapi(const std::vector<Route>& routes, const Json& info, const Json& schemas);

}  // namespace cellbench::http
