// Documents, quantities and declarations.
#include <rapidcheck.h>

#include <utility>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/random.hpp"
#include "tests/support/support.hpp"

namespace cellbench::engine {
namespace {

using Catch::Contains;
using Catch::StartsWith;
using testing::error_of;

Schema desk() {
  return schema::object(
      "", "A desk.",
      {
          schema::text("name", "Its name | title."),
          schema::integer("count", "How many.", 1, 50'000'000).with_default("100"),
          schema::boolean("pressure", "Also pressure.").with_default("false"),
          schema::choice("verify", "When.", {"last", "each", "none"}).with_default("last"),
          schema::quantity("voltage", "Output.", Dimension::voltage, "1.8 V", "3.3 V"),
          schema::bytes("key", "A key.", 2, 2),
          schema::path("log", "A file."),
          schema::one_of("uids", "Tags.", {schema::word("any"), schema::list_of(schema::uid())})
              .with_default("any"),
          schema::object("usb", "The link.",
                         {schema::quantity("round_trip", "Latency.", Dimension::time).with_default("250 us")})
              .with_default("{}"),
          schema::list("tags", "Tags.", schema::object("", "", {schema::uid("uid", "Its UID.").required()}),
                       0, 2),
          schema::map("gains", "By name.", schema::number("", "", 0, 1)),
      });
}

Value read_desk(std::string_view text) { return check(parse_document(text, "f.yaml", "/lab"), desk()); }
std::string desk_error(std::string_view text) {
  return error_of([&] { read_desk(text); });
}
std::string canonical(std::string_view text) { return to_yaml(parse_document(text, "f.yaml")); }

std::string times(std::string_view text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

/// Latin-1 text as UTF-16 or UTF-32.
std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string wide;
  for (const char c : text) {
    std::string unit(width, '\0');
    unit[big_endian ? width - 1 : 0] = c;
    wide += unit;
  }
  return wide;
}

Node random_tree(SeededRandom& random, int depth) {
  static const std::vector<std::string> pieces{"a",  "1", " ",  "-", ":", "#",    "\"", "'", "\\", "\n",
                                               "\t", ",", "${", "]", "~", "null", "µ",  "*", ".",  "<"};
  Node node{.kind = static_cast<Node::Kind>(random.below(depth == 0 ? 2 : 4))};
  for (std::uint64_t i = random.below(5); i > 0 && !node.is_null(); --i) {
    const std::string& piece = pieces[random.below(pieces.size())];
    if (node.is_scalar()) {
      node.text += piece;
    } else {
      node.children.push_back(random_tree(random, depth - 1));
      node.children.back().key = node.is_map() ? piece + std::to_string(i) : "";
    }
  }
  return node;
}

bool same_tree(const Node& a, const Node& b) {
  return a.kind == b.kind && a.text == b.text && a.key == b.key &&
         std::equal(a.children.begin(), a.children.end(), b.children.begin(), b.children.end(), same_tree);
}

TEST_CASE("a file means the same however it was saved") {
  const std::string latin =
      "a: 25 \xB0"
      "C\r\nb: [30 \xB5s, x]\r\n";
  const std::string clean = canonical("a: 25 °C\nb: [30 µs, x]\n");
  CHECK(clean == "{a: \"25 °C\", b: [\"30 µs\", x]}");
  for (const std::string& saved : std::vector<std::string>{
           latin,
           "\uFEFFa: 25 °C\rb: [30 µs, x]",
           "a: 25 °C\nb: [30 \xB5s, x]",
           "\xFF\xFE" + widened(latin, 2, false),
           "\xFE\xFF" + widened(latin, 2, true),
           widened(latin, 2, false),
           widened(latin, 2, true),
           std::string("\xFF\xFE\0\0", 4) + widened(latin, 4, false),
           widened(latin, 4, true),
           "a:\u00A025\u202F°C\nb:\n\u00A0\u00A0- 30 µs\n\u00A0\u00A0- x\u200B\n",
           "---\na:\t25 °C\t# warm\nb: [30 µs, x,]\n...\n---\n",
           "{\n\t\"a\":\"25 \\u00b0C\",\n\t\"b\": [\n\t\t\"30 \\u00b5s\",\"x\"\n\t]\n}\n",
       }) {
    CHECK(canonical(saved) == clean);
  }
  CHECK(parse_document(R"({"a": "\ud83d\udd0b \\ud83d"})", "f").find("a")->text == "\U0001F50B \\ud83d");
  CHECK(parse_document("a: |\n  one\n  two\n", "f").find("a")->text == "one\ntwo\n");
  CHECK(parse_document("# nothing\n", "f").is_null());
}

TEST_CASE("a mistake is refused with its place and its cause") {
  const std::vector<std::array<std::string, 3>> cases{
      {"usb:\n\tround_trip: 1 ms\n", "2:1", "tab"},
      {"name: a\n\tcount: 1\n", "2:1", "tab"},
      {"name: “a”\n", "1:7", "typographic quote"},
      {"name: \x93"
       "a\x94\n",
       "1:7", "typographic quote"},
      {"uids:\n  – E00401582AFC0300\n", "2:3", "typographic dash"},
      {"voltage: 3,0 V\n", "1:10", "decimal point"},
      {"usb: {round_trip: 1,5 ms}\n", "1:21", "decimal point"},
      {"count: 1\nname: x\nCount: 2\n", "3:1", "already on line 1"},
      {"count: 1\n---\ncount: 2\n", "3:1", "second document"},
      {"{\"count\": 1},\n", "1:13", "out of place"},
      {"name: \"abc\ncount: 1\n", "1:7", "never closed"},
      {"usb: {round_trip: 1 ms\ncount: 1\n", "1:6", "not closed"},
      {"usb: {round_trip: ${x}}\n", "1:19", "needs quotes"},
      {"name:x\ncount: 1\n", "1:5", "space after it"},
      {"{count:5}", "1:2", "colon and a space"},
      {"log: \"C:\\lab\"\n", "1:11", "backslash"},
      {"name: !include x\n", "1:7", "tags"},
      {"name: *x\n", "1:7", "no anchor"},
      {"uids: &a [*a]\n", "1:11", "its own anchor"},
      {"name: a\x1B\n", "1:8", "0x1B"},
      {"name: \x81\n", "1:7", "UTF-8"},
      {"{name: °°, cuont: 1}", "1:12", "Did you mean 'count'?"},
      {"zzz: 1", "1:1", "Valid keys"},
      {"usb:\nround_trip: 1 ms", "2:1", "belongs under 'usb'"},
      {"count:\nname: x", "1:1", "count has no value"},
      {"count: 0", "1:8", "from 1 to 50000000"},
      {"count: 10.000", "1:8", "thousands"},
      {"count: 10 000", "1:8", "groups"},
      {"count: 1.5", "1:8", "whole number"},
      {"count: 99999999999999999999", "1:8", "out of range"},
      {"count: [1]", "1:8", "cannot be a list"},
      {"verify: lsat", "1:9", "Did you mean 'last'?"},
      {"pressure: maybe", "1:11", "neither true nor false"},
      {"voltage: 3", "1:10", "no unit"},
      {"voltage: 3 ms", "1:10", "of time, not of voltage"},
      {"voltage: 3301 mV", "1:10", "from 1.8 V to 3.3 V"},
      {"voltage: nan V", "1:10", "such as 3.0 V"},
      {"usb: {round_trip: 1e30 s}", "1:19", "out of range"},
      {"key: 0A1", "1:6", "two digits"},
      {"key: 0A", "1:6", "2 bytes"},
      {"uids: [0003FC2A580104E0]", "1:8", "as printed: E00401582AFC0300"},
      {"uids: E004", "1:7", "also takes: any"},
      {"uids: ayn", "1:7", "Did you mean 'any'?"},
      {"uids:", "1:1", "has no value"},
      {"tags: [{}]", "1:8", "needs the key 'uid'"},
      {"tags: [{}, {}, {}]", "1:7", "has 3 items"},
      {"tags:\n  uid: E00401582AFC0300", "2:3", "Start each item"},
      {"gains: {a: 2}", "1:12", "from 0 to 1"},
  };
  for (const auto& [text, place, cause] : cases) {
    CAPTURE(text);
    CHECK_THAT(desk_error(text), StartsWith("bad_file: f.yaml:" + place + ": ") && Contains(cause));
  }
}

TEST_CASE("documents past a limit are refused") {
  CHECK_THAT(desk_error(std::string(document_bytes_max + 1, '#')), Contains("larger than the limit"));
  CHECK_THAT(desk_error(times("[", 5000)), Contains("nested deeper"));
  CHECK_THAT(desk_error("a: &a " + times("[", 40) + times("]", 40) + "\nb: " + times("[", 40) + "*a" +
                        times("]", 40)),
             Contains("nested deeper"));
  std::string laughs = "a0: &a0 x\n";
  for (int i = 1; i < 20; ++i) {
    laughs += fmt::format("a{0}: &a{0} [{1}]\n", i, times(fmt::format("*a{},", i - 1), 9));
  }
  CHECK_THAT(desk_error(laughs), Contains("limit of 100000 values"));
  CHECK_THAT(desk_error("a: &a " + times("x", 10'000) + "\nb: [" + times("*a,", 1000) + "]"),
             Contains("8 MiB"));
}

TEST_CASE("values are typed, and know whether they were given") {
  const Value value = read_desk(
      "COUNT: 2e7\nVerify: EACH\nvoltage: 3300mv\nkey: 0x0a1B\nlog: out/a.txt\ngains: {left: 0.5}\n"
      "uids: [e0:04:01:58:2a:fc:03:00, E0 04 01 58 2A FC 03 01]\n");
  CHECK(value["count"].integer() == 20'000'000);
  CHECK(value["count"].given());
  CHECK(value["verify"].text() == "each");
  CHECK(value["voltage"].number() == 3.3);
  CHECK(value["voltage"].in("mV") == 3300);
  CHECK(value["key"].bytes() == testing::hex("0A1B"));
  CHECK(value["log"].path() == "/lab/out/a.txt");
  CHECK(value["gains"]["left"].number() == 0.5);
  CHECK(value["uids"].items().at(1).bytes() == testing::hex("E00401582AFC0301"));
  CHECK_FALSE(value["uids"].is("any"));
  CHECK_FALSE(value["pressure"].boolean());
  CHECK(value["usb"]["round_trip"].duration() == 250us);
  CHECK_FALSE(value["usb"]["round_trip"].given());
  CHECK_FALSE(value.has("name"));
  CHECK(error_of([&] { value["key"].fail("no."); }) == "bad_file: f.yaml:4:6: no.");
  CHECK_THROWS_AS(value["nmae"], std::logic_error);
  CHECK_THROWS_AS(value["name"].text(), std::logic_error);
  CHECK_THROWS_AS(value["voltage"].duration(), std::logic_error);

  CHECK(to_text(read_desk("")) ==
        "{count: 100, pressure: false, verify: last, uids: any, usb: {round_trip: 250 us}}");
  CHECK(read_desk("uids: E00401582AFC0300")["uids"].items().size() == 1);
  CHECK(read_desk("count: 0x1F")["count"].integer() == 31);
  CHECK(read_desk("count: 010")["count"].integer() == 10);
  CHECK(read_desk("count: +10_000")["count"].integer() == 10'000);
}

TEST_CASE("maps merge and the rest replaces") {
  const Node base = parse_document("a: {x: 1, y: [1, 2]}\nb: 1", "base");
  const Node laid = overlay(base, parse_document("a: {y: [3], z: 4}\nc: 5", "top"));
  CHECK(to_yaml(laid) == "{a: {x: 1, y: [3], z: 4}, b: 1, c: 5}");
  CHECK(laid.find("a")->find("y")->position.text() == "top:1:8");
  CHECK(to_yaml(overlay(base, Node{})) == to_yaml(base));
  CHECK(canonical("a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}") == "{a: {x: 1, y: 2}, b: {y: 3, x: 1}}");
}

TEST_CASE("a path starts from the file that names it") {
  const testing::TempDir folder;
  write_file(folder / "desk.yaml", "log: a.txt");
  CHECK(check(load_document(folder / "desk.yaml"), desk())["log"].path() == folder / "a.txt");
  CHECK(testing::code_of([&] { load_document(folder / "none.yaml"); }) == "bad_file");
}

TEST_CASE("quantities have their defined values") {
  using enum Dimension;
  const std::vector<std::tuple<std::string, Dimension, double>> cases{
      {"30ms", time, 0.03},
      {"30 MS", time, 0.03},
      {"250 µs", time, 250e-6},
      {"250 \u03BCs", time, 250e-6},
      {"1.5 min", time, 90},
      {"2 Hours", time, 7200},
      {"0", time, 0},
      {"\u221240 °C", temperature, -40},
      {"-40 degF", temperature, -40},
      {"212 °F", temperature, 100},
      {"298.15 K", temperature, 25},
      {"25 ℃", temperature, 25},
      {"25 deg c", temperature, 25},
      {"9 degF", temperature_difference, 5},
      {"1013.25 hPa", pressure, 101325},
      {"1 bar", pressure, 1e5},
      {".5 V", voltage, 0.5},
      {"4 mA", current, 0.004},
      {"20 mΩ", resistance, 0.02},
      {"1 Mohm", resistance, 1e6},
      {"220 nF", capacitance, 220e-9},
      {"10 mW", power, 0.01},
      {"1 Wh", energy, 3600},
      {"2500 mAh", charge, 9000},
      {"13.56 MHz", frequency, 13.56e6},
      {"100 mHz", frequency, 0.1},
      {"40 samples/s", frequency, 40},
      {"10 1/s", frequency, 10},
      {"30/min", frequency, 0.5},
      {"5.4 cm", length, 0.054},
      {"2 KiB", data_size, 2048},
      {"16 bit", data_size, 2},
      {"26.48 kbit/s", data_rate, 3310},
      {"8 kb/s", data_rate, 1000},
      {"5%", ratio, 0.05},
  };
  for (const auto& [text, dimension, value] : cases) {
    CAPTURE(text);
    CHECK(parse_quantity(text, dimension) == value);
  }
  CHECK_THROWS_WITH(parse_quantity("4 mhz", frequency), Contains("mHz and MHz"));
  CHECK_THROWS_WITH(parse_quantity("0", temperature), Contains("no unit"));
  CHECK_THROWS_WITH(parse_quantity("5 m", time), Contains("length"));
  CHECK_THROWS_WITH(parse_quantity("5 jiffies", time), Contains("ms, s, min"));
  for (int i = 0; i <= static_cast<int>(ratio); ++i) {
    const auto dimension = static_cast<Dimension>(i);
    CHECK(parse_quantity(example_of(dimension), dimension) > 0);
  }
}

TEST_CASE("properties of numbers and quantities") {
  CHECK(rc::check("an integer reads back in decimal and in hex", [](std::int64_t number) {
    RC_ASSERT(parse_integer(std::to_string(number)) == number);
    if (number >= 0) RC_ASSERT(parse_integer(fmt::format("{:#x}", number)) == number);
  }));
  CHECK(rc::check("a time is exactly the same in every unit", [](std::int32_t micro) {
    const double seconds = parse_quantity(fmt::format("{} us", micro), Dimension::time);
    RC_ASSERT(parse_quantity(fmt::format("{}e-3ms", micro), Dimension::time) == seconds);
    RC_ASSERT(parse_quantity(fmt::format("{}000 NS", micro), Dimension::time) == seconds);
    RC_ASSERT(convert(seconds, Dimension::time, "us") == micro);
    RC_ASSERT(from_seconds(seconds).count() == std::int64_t{micro} * 1000);
  }));
}

TEST_CASE("any tree reads back as it was written") {
  SeededRandom random(1);
  for (int i = 0; i < 300; ++i) {
    const Node tree = random_tree(random, 3);
    CAPTURE(to_yaml(tree));
    REQUIRE(same_tree(parse_document(to_yaml(tree), "f"), tree));
  }
}

TEST_CASE("a damaged file is read, or refused with a line and a column") {
  const std::string whole =
      "name: \"a\"\nvoltage: 3.0 V # c\nusb: &u {round_trip: 1 µs}\ntags:\n  - uid: E00401582AFC0300\n";
  constexpr std::string_view slips = " \t\n:,-{}[]\"'&*!|>#%?\\0\xB5\xFF";
  SeededRandom random(2);
  int refused = 0;
  for (int i = 0; i < 1500; ++i) {
    std::string text = whole;
    for (std::uint64_t edits = 1 + random.below(3); edits > 0; --edits) {
      text.replace(random.below(text.size()), random.below(3), random.below(2),
                   slips[random.below(slips.size())]);
    }
    const std::string error = desk_error(text);
    if (error == "no error") continue;
    CAPTURE(text);
    REQUIRE_THAT(error, StartsWith("bad_file: f.yaml:") && !StartsWith("bad_file: f.yaml: "));
    ++refused;
  }
  CHECK(refused > 750);
}

TEST_CASE("help, the reference table and the schema come from the declaration") {
  CHECK_THAT(help_text(desk()),
             Contains("  count: integer from 1 to 50000000 (default: 100)\n      How many.\n") &&
                 Contains("tags[].uid: UID (required)"));
  CHECK_THAT(markdown_table(desk()),
             Contains("| `usb.round_trip` | time, such as 30 ms | `250 us` | Latency. |") &&
                 Contains("Its name \\| title."));
  const Node schema = parse_document(json_schema(desk()), "schema");
  CHECK(schema.find("additionalProperties")->text == "false");
  CHECK(schema.find("properties")->find("count")->find("maximum")->text == "50000000");
  CHECK(to_yaml(*schema.find("properties")->find("verify")->find("enum")) == "[last, each, none]");
}

}  // namespace
}  // namespace cellbench::engine
