#include "daemon/host/http/route.hpp"
#include "tests/support/support.hpp"

namespace cellbench::http {
namespace {

std::vector<Route> job_routes() {
  return {
      {.method = "GET",
       .path = "/jobs/latest",
       .access = Access::open,
       .name = "latest",
       .gives = "text/plain"},
      {.method = "GET",
       .path = "/jobs/{id}",
       .access = Access::read,
       .name = "show",
       .parameters = {{"id", "integer"}, {"search", "string"}, {"X-Key", "string", "", true}},
       .gives = "Job"},
      {.method = "PUT", .path = "/jobs/{id}", .name = "put", .takes = "Job", .gives = "Job", .creates = true},
      {.method = "GET", .path = "/page"}};
}

/// This gives the route's name and the parameters, or the status of the refusal.
std::string matched(const std::string& method, std::string_view target) {
  const std::vector<Route> routes = job_routes();
  Request request{.method = method};
  try {
    std::string text = match(routes, target, request).name;
    for (const auto& [name, value] : request.parameters) text += fmt::format(" {}={}", name, value);
    return text;
  } catch (const Error& error) {
    return std::to_string(static_cast<int>(Response::refusal(error).status));
  }
}

TEST_CASE("the first route that fits the path and the method is taken") {
  CHECK(matched("GET", "/jobs/latest") == "latest");
  CHECK(matched("GET", "/jobs/7") == "show id=7");
  CHECK(matched("PUT", "/jobs/latest") == "put id=latest");
  CHECK(matched("POST", "/jobs/7") == "405");
  for (const char* target : {"", "/", "/jobs", "/jobs/", "/jobs/7/", "//jobs/7"})
    CHECK(matched("GET", target) == "404");
}

TEST_CASE("parameters are decoded after the target is split") {
  CHECK(matched("GET", "/jobs/a%2Fb+c?search=x%26y+z%2B") == "show id=a/b+c search=x&y z+");
  CHECK(matched("GET", "/jobs/7?search") == "show id=7 search=");
  for (const char* target : {"/jobs/%", "/jobs/%4", "/jobs/%zz", "/jobs/%00"})
    CHECK(matched("GET", target) == "400");
  std::string every_byte;
  for (int byte = 1; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  CHECK(percent_decoded(percent_encoded(every_byte)) == every_byte);
}

TEST_CASE("a named route takes only the query that it declares") {
  for (const char* target : {"/jobs/7?serach=x", "/jobs/7?id=8", "/jobs/7?X-Key=1"})
    CHECK(matched("GET", target) == "400");
  CHECK(matched("GET", "/page?any=1") == " any=1");
}

TEST_CASE("a whole number in a request is checked against its range") {
  const auto number = [](const char* text) {
    return Request{.parameters = {{"n", text}}}.integer("n", 0, 1, 9);
  };
  CHECK(number("9") == 9);
  CHECK(Request().integer("n", 4, 1, 9) == 4);
  for (const char* text : {"", "0", "10", "1x", "1.0", "99999999999999999999"})
    CHECK(testing::error_of([&] { number(text); }) == "bad_request: 'n' takes a whole number from 1 to 9.");
}

TEST_CASE("a refusal's status follows the blame, unless it has its own") {
  const Response broken = Response::refusal(Error(errors::write_failed, "no \"room\""));
  CHECK(broken.status == Status::internal_error);
  CHECK(broken.body == R"({"error":{"code":"write_failed","message":"no \"room\"","blame":"bench"}})"
                       "\n");
  CHECK(Response::refusal(Error(errors::bad_file, "")).status == Status::bad_request);
  CHECK(Response::refusal(Refusal(Status::unauthorized, errors::bad_usage, ""))
            .headers.at("WWW-Authenticate") == "Bearer");
}

TEST_CASE("the OpenAPI description comes from the named routes") {
  const Json document = openapi(job_routes(), Json::object(), Json::object());
  const Json& paths = document["paths"];
  CHECK(paths.keys() == std::vector<std::string>{"/jobs/latest", "/jobs/{id}"});
  CHECK(paths["/jobs/latest"]["get"]["security"].dump() == "[]");
  std::string places;
  for (const Json& parameter : paths["/jobs/{id}"]["get"]["parameters"].items())
    places += parameter["in"].text() + ' ';
  CHECK(places == "path query header ");
  CHECK(paths["/jobs/{id}"]["put"]["responses"].keys() == std::vector<std::string>{"200", "201", "default"});
}

}  // namespace
}  // namespace cellbench::http
