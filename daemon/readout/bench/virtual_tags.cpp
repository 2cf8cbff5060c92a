#include "daemon/readout/bench/virtual_parts.hpp"

#include <algorithm>
#include <utility>

#include "daemon/readout/bench/tag_names.hpp"
#include "daemon/readout/trust/signature.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::bench {
namespace {

using engine::Dimension;
using engine::Schema;
using engine::Value;

constexpr std::int64_t virtual_tags_max = 1000;
constexpr std::size_t config_blocks = 0xA0;

Schema calibration_schema() {
  std::vector<Schema> words;
  for (const std::string name : {"AC1", "AC2", "AC3", "AC4", "AC5", "AC6", "B1", "B2", "MB", "MC", "MD"}) {
    words.push_back(schema::integer(name, "A calibration word.", INT16_MIN, UINT16_MAX));
  }
  return schema::object("calibration", "Words left out are those of a real device.", std::move(words));
}

sim::SensorCalibration read_calibration(const Value& given) {
  sim::SensorCalibration words;
  const auto read = [&]<typename Word>(std::string_view name, Word& word) {
    if (given.has(name)) word = given[name].as<Word>();
  };
  read("AC1", words.ac1);
  read("AC2", words.ac2);
  read("AC3", words.ac3);
  read("AC4", words.ac4);
  read("AC5", words.ac5);
  read("AC6", words.ac6);
  read("B1", words.b1);
  read("B2", words.b2);
  read("MB", words.mb);
  read("MC", words.mc);
  read("MD", words.md);
  return words;
}

Schema virtual_tag_schema() {
  Schema tag = schema::object(
      "", "",
      {tag_schema("uid", "The default is a real tag's for the first, and a made-up one for the others."),
       schema::bytes("signature", "The default is that real tag's, or one made with the test key.", 32, 32),
       distance_schema().with_default("2 cm"),
       schema::quantity("coupling", "Its share of the power that a well-tuned tag gets at that distance.",
                        Dimension::ratio, "0 %", "100 %")
           .with_default("100 %"),
       schema::choice("state", "Set up for master mode at 3 V, or as NXP ships it.", {"master", "factory"})
           .with_default("master"),
       schema::choice("model", "The NTP5312 has no I2C master and no AES.", {"ntp5332", "ntp5312"})
           .with_default("ntp5332"),
       schema::map("config", "Configuration blocks by their hex number, laid over those of `state`.",
                   schema::bytes("", "", 4, 4)),
       schema::bytes("memory", "User memory from its first byte.", 0, 2044),
       schema::quantity("harvest_ramp", "From enabling harvesting until VCC is up.", Dimension::time, "0 ms",
                        "1 s")
           .with_default("10 ms"),
       schema::quantity("eeprom_write", "The time to write a block.", Dimension::time, "0 ms", "1 s")
           .with_default("5 ms"),
       schema::quantity("register_write", "The time to write a session register.", Dimension::time, "0 ms",
                        "1 s")
           .with_default("302 us"),
       schema::boolean("vout_wired", "Whether VOUT is wired to VCC.").with_default("true"),
       schema::boolean("pull_ups", "Whether the sensor's bus has its pull-ups.").with_default("true"),
       schema::choice("controller",
                      "Wires it to the virtual controller in place of a sensor, with VCC from the board or "
                      "from the field. Unless its `state` is factory, it is set for pass-through.",
                      {"standby", "field"}),
       virtual_sensor_schema("sensor", "The BMP180 on the tag's I2C bus.").with_default("{}")});
  for (Schema& key : virtual_security_schemas()) tag.children.push_back(std::move(key));
  return tag;
}

/// The same for every seed, so that scenarios can name it.
void make_up_uid(sim::TagSetup& tag, std::size_t position) {
  constexpr std::size_t serial_size = 4;
  if (position > 0) SeededRandom(position, "uid").fill(std::span(tag.uid).last(serial_size));
}

void read_config_blocks(const Value& blocks, sim::TagSetup& tag) {
  for (const Value& block : blocks.items()) {
    const auto number = parse_hex(block.key());
    if (!number || number->size() != 1 || number->front() >= config_blocks) {
      block.fail(fmt::format("'{}' is no configuration block. Give two hex digits, 00 to 9F.", block.key()));
    }
    std::ranges::copy(block.bytes(), tag.config[number->front()].begin());
  }
}

sim::PlacedTag read_tag(const Value& given, std::size_t position, const BenchFile& file) {
  sim::PlacedTag placed{.distance_cm = given["distance"].in("cm"),
                        .coupling = given["coupling"].in("%") / 100};
  sim::TagSetup& tag = placed.tag;
  if (given.has("uid")) {
    std::ranges::copy(uid_of(given["uid"], file).printed(), tag.uid.begin());
  } else {
    make_up_uid(tag, position);
  }
  if (given.has("signature")) {
    std::copy_n(given["signature"].bytes().begin(), tag.signature.size(), tag.signature.begin());
  } else if (tag.uid != sim::TagSetup().uid) {
    tag.signature = trust::sign_with_test_key(tag.uid);
  }
  tag.state = given["state"].is("factory") ? sim::TagState::factory : sim::TagState::master;
  tag.model = given["model"].is("ntp5312") ? sim::TagModel::ntp5312 : sim::TagModel::ntp5332;
  read_virtual_security(given, tag);
  if (given.has("controller") && tag.state != sim::TagState::factory) {
    tag.config[0x37] = {0x09, 0x8B, 0xFF, 0x00};
    tag.config[0x3D] = {0x34, 0x00, 0x04, 0x00};
  }
  read_config_blocks(given["config"], tag);
  if (given.has("memory")) tag.user_memory = given["memory"].bytes();
  tag.harvest_ramp = given["harvest_ramp"].duration();
  tag.eeprom_write = given["eeprom_write"].duration();
  tag.register_write = given["register_write"].duration();
  tag.vout_wired_to_vcc = given["vout_wired"].boolean();
  tag.pull_ups = given["pull_ups"].boolean();
  tag.sensor = read_virtual_sensor(given["sensor"]);
  if (given.has("controller")) tag.sensor.reset();
  if (given["controller"].is("standby")) tag.vout_wired_to_vcc = false;
  return placed;
}

}  // namespace

Schema distance_schema() {
  return schema::quantity("distance", "From the reader's antenna.", Dimension::length, "0 cm", "100 m");
}

Schema temperature_schema() {
  return schema::quantity("temperature", "At the sensor.", Dimension::temperature, "-60 degC", "140 degC");
}

Schema pressure_schema() {
  return schema::quantity("pressure", "At the sensor.", Dimension::pressure, "200 hPa", "1200 hPa");
}

Schema virtual_sensor_schema(std::string name, std::string help) {
  return schema::one_of(
      std::move(name), std::move(help),
      {schema::word("none"),
       schema::object(
           "", "",
           {temperature_schema().with_default("25 degC"), pressure_schema().with_default("1013.25 hPa"),
            schema::quantity("offset", "It reads this much too high.", Dimension::temperature_difference,
                             "-50 K", "50 K")
                .with_default("0 K"),
            schema::quantity("gain_error",
                             "It reads too high by this share of the temperature's distance from 25 degC.",
                             Dimension::ratio, "-50 %", "50 %")
                .with_default("0 %"),
            schema::quantity("lag", "The time constant with which it follows a chamber's air.",
                             Dimension::time, "0 s", "24 h")
                .with_default("30 s"),
            calibration_schema(),
            schema::object(
                "raw", "Raw results, returned in place of the set values.",
                {schema::integer("ut", "Temperature.", 0, 0xFFFF),
                 schema::integer("up", "Pressure, after the shift for oversampling.", 0, 0x7FFFF)}),
            schema::integer("chip_id", "A BMP280 has 0x58.", 0, 0xFF).with_default("0x55"),
            schema::choice("conversion_time", "Which of the data sheet's times applies.",
                           {"maximum", "typical"})
                .with_default("maximum"),
            schema::boolean("noise", "Adds the data sheet's noise, from the seed.").with_default("false")})});
}

std::optional<sim::SensorSetup> read_virtual_sensor(const Value& sensor) {
  if (sensor.is("none")) return std::nullopt;
  sim::SensorSetup setup{.temperature_c = sensor["temperature"].number(),
                         .pressure_pa = sensor["pressure"].number(),
                         .chip_id = sensor["chip_id"].as<std::uint8_t>(),
                         .noise = sensor["noise"].boolean(),
                         .offset_k = sensor["offset"].number(),
                         .gain_error = sensor["gain_error"].number(),
                         .lag = sensor["lag"].duration()};
  if (sensor["conversion_time"].is("typical")) setup.conversion_time = sim::ConversionTime::typical;
  if (sensor.has("calibration")) setup.calibration = read_calibration(sensor["calibration"]);
  if (sensor.has("raw")) {
    const Value& raw = sensor["raw"];
    if (raw.has("ut")) setup.raw_ut = raw["ut"].as<std::uint16_t>();
    if (raw.has("up")) setup.raw_up = raw["up"].as<std::uint32_t>();
  }
  return setup;
}

Schema virtual_tags_schema() {
  return schema::one_of("tags", "The tags in the field, or how many default ones.",
                        {schema::integer("", "", 0, virtual_tags_max),
                         schema::list("", "", virtual_tag_schema(), 0, virtual_tags_max)})
      .with_default("1");
}

std::vector<sim::PlacedTag> read_virtual_tags(const Value& tags, std::size_t field, const BenchFile& file) {
  const std::size_t first = field * virtual_tags_max;
  std::vector<sim::PlacedTag> placed;
  if (tags.type() == Schema::Type::integer) {
    static const Value default_tag = engine::check(engine::Node{}, virtual_tag_schema());
    while (placed.size() < tags.as<std::size_t>())
      placed.push_back(read_tag(default_tag, first + placed.size(), file));
  }
  bool wired = false;
  for (const Value& tag : tags.items()) {
    if (tag.has("controller") && std::exchange(wired, true)) {
      tag["controller"].fail("the controller has one tag only. Remove `controller` from the others.");
    }
    placed.push_back(read_tag(tag, first + placed.size(), file));
  }
  return placed;
}

}  // namespace cellbench::bench
