#include "daemon/passport/end_system/assessment.hpp"

namespace cellbench::gateway {
namespace {

using http::Json;

constexpr std::size_t assessment_text_max = 1000;
constexpr std::size_t assessment_reasons_max = 100;
constexpr std::size_t assessment_capacities_max = 100'000;
constexpr std::int64_t year_10000_ms = 253'402'300'800'000;
constexpr double assessed_percent_max = 1000;

double assessed_percent(const Json& value, std::string_view name) {
  const bool is_number = value.kind() >= Json::Kind::integer && value.kind() <= Json::Kind::real;
  if (!is_number || value.number() < 0 || value.number() > assessed_percent_max)
    fail(errors::bad_request, "'{}' takes percentages from 0 to {}.", name, assessed_percent_max);
  return value.number();
}

}  // namespace

Json Assessment::json() const {
  return Json::object({{"time_ms", time_ms},
                       {"source", source},
                       {"health_percent", health_percent},
                       {"verdict", verdict},
                       {"reasons", reasons},
                       {"capacities", Json::array(std::vector<Json>(capacities.begin(), capacities.end()))}});
}

Assessment Assessment::read(const Json& object) {
  const http::Members members(object,
                              {"time_ms", "source", "health_percent", "verdict", "reasons", "capacities"});
  Assessment read{.time_ms = members.integer("time_ms", 0, 0, year_10000_ms - 1),
                  .source = members.text("source", assessment_text_max),
                  .verdict = members.text("verdict", assessment_text_max),
                  .reasons = members.texts("reasons", assessment_reasons_max, assessment_text_max)};
  if (read.verdict.empty()) fail(errors::bad_request, "an assessment needs a 'verdict'.");
  if (!object["health_percent"].is_null())
    read.health_percent = assessed_percent(object["health_percent"], "health_percent");
  const Json& capacities = object["capacities"];
  if ((!capacities.is_null() && capacities.kind() != Json::Kind::array) ||
      capacities.items().size() > assessment_capacities_max) {
    fail(errors::bad_request, "'capacities' is a list of at most {} numbers.", assessment_capacities_max);
  }
  for (const Json& capacity : capacities.items())
    read.capacities.push_back(assessed_percent(capacity, "capacities"));
  return read;
}

}  // namespace cellbench::gateway
