#include "reports/json.hpp"

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "reports/events.hpp"
#include "reports/json_writer.hpp"
#include "tests/support/support.hpp"

using namespace cellbench;
using namespace cellbench::reports;
using namespace cellbench::testing;

TEST_CASE("the writer spells each kind of value, in order") {
  JsonWriter json;
  json.begin_object().add("byte", std::uint8_t{65}).add("least", INT64_MIN).add("most", UINT64_MAX);
  json.add("pa", 1e5).add("nan", std::nan("")).add("none", std::optional<int>()).add("fact", FactValue("x"));
  json.add_if_set("empty", std::string()).add_if_set("off", false).add_if_set("zero", std::optional(0.0));
  json.add("pairs", KeyValues{{"a", "b"}}).add_object("map", std::map<std::string, bool>{{"k", true}});
  const std::string text = json.begin_array("lines").new_line().value(1).verbatim("{}").end().end().take();
  CHECK(text ==
        R"({"byte":65,"least":-9223372036854775808,"most":18446744073709551615,"pa":100000,"nan":null,)"
        R"("none":null,"fact":"x","zero":0,"pairs":[["a","b"]],"map":{"k":true},"lines":[)"
        "\n1,{}]}");
  CHECK(nlohmann::json::parse(Json::parse(text).dump(2)) == nlohmann::json::parse(text));
  CHECK(Json::parse(R"({"a":[1,2],"b":{}})").dump(1) == "{\n  \"a\": [1, 2],\n  \"b\": {}\n}");
}

TEST_CASE("any byte in a text gives JSON that another parser reads back") {
  for (int byte = 0; byte < 256; ++byte) {
    const std::string text = {'a', static_cast<char>(byte), 'z'};
    CHECK(nlohmann::json::parse(Json(text).dump()) == (byte < 128 ? text : "a\uFFFDz"));
  }
  CHECK(Json("\"\u00e9\n\u202e\\").dump() == "\"\\\"\u00e9\\n\\u202e\\\\\"");
}

TEST_CASE("strict reading names the member that is missing, of another kind or out of range") {
  const Json json =
      Json::parse(R"({"most":18446744073709551615,"minus":-1,"half":0.5,"pairs":[["a","b"],["c"]]})");
  CHECK(json.get<std::uint64_t>("most") == UINT64_MAX);
  CHECK(json.get<double>("minus") == -1);
  CHECK(json.get<int>("absent", 7) == 7);
  CHECK_THAT(error_of([&] { json.get<int>("absent"); }), Catch::Contains("'absent' is missing"));
  CHECK_THAT(error_of([&] { json.get<int>("half", 7); }), Catch::Contains("'half' is no whole number"));
  CHECK(code_of([&] { json.get<std::int64_t>("most"); }) == "bad_request");
  CHECK(code_of([&] { json.get<std::uint64_t>("minus"); }) == "bad_request");
  CHECK(code_of([&] { json.get<KeyValues>("pairs"); }) == "bad_request");
  CHECK(code_of([&] { json.at("pairs", Json::Kind::object); }) == "bad_request");
  CHECK(code_of([&] { Json::parse("[1,2,3]", 3); }) == "bad_request");
}
