#include "daemon/instruments/description.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/lines/line.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::instruments {
namespace {

/// The number is rounded to what will be sent, so that a bound written in another unit is still inside.
double number_for(const Channel& channel, const engine::Value& given) {
  try {
    if (engine::dimension_of(channel.unit) == engine::Dimension::temperature)
      engine::parse_quantity(given.text(), engine::Dimension::temperature);
    return engine::parse_number(fmt::format("{:.12g}", engine::parse_in(given.text(), channel.unit, false)));
  } catch (const engine::BadText& problem) {
    given.fail(fmt::format("{}: {}", channel.name, problem.what()));
  }
}

Channel read_channel(const engine::Value& keys) {
  Channel channel{.name = lower_case(keys.key()), .keys = keys};
  const auto fits = [](char c) { return (c >= 'a' && c <= 'z') || engine::is_digit(c) || c == '_'; };
  if (channel.name.empty() || !std::ranges::all_of(channel.name, fits))
    keys.fail(fmt::format("{} cannot name a value. Use letters, digits and '_'.", engine::quote(keys.key())));
  if (keys.has("unit")) channel.unit = keys["unit"].text();
  return channel;
}

Channel read_reading(const engine::Value& keys) {
  Channel reading = read_channel(keys);
  if (keys.has("virtual")) number_for(reading, keys["virtual"]);
  return reading;
}

Channel read_setting(const engine::Value& keys) {
  Channel setting = read_channel(keys);
  if (setting.has_choices() && (keys.has("unit") || keys.has("min") || keys.has("max")))
    keys.fail("a setting has either choices, or a unit and a range. Remove one kind.");
  if (keys.has("min")) setting.min = number_for(setting, keys["min"]);
  if (keys.has("max")) setting.max = number_for(setting, keys["max"]);
  if (setting.min && setting.max && *setting.min > *setting.max)
    keys["min"].fail("min is above max, so nothing could be set. Swap them.");
  return setting;
}

const Channel& channel_named(const std::vector<Channel>& channels, const std::string& name,
                             const engine::Value& blamed, const std::string& noun) {
  if (const Channel* found = engine::find_word(channels, name, &Channel::name)) return *found;
  blamed.fail(fmt::format("the instrument has no {} {}. {}", noun, engine::quote(name),
                          channels.empty()
                              ? fmt::format("Add it under `{}s` in the bench file.", noun)
                              : engine::suggestion(name, mapped(channels, &Channel::name), noun + "s")));
}

const engine::Value& choice_for(const Channel& setting, const engine::Value& given) {
  const std::vector<engine::Value>& choices = setting.keys["choices"].items();
  const std::string word = lower_case(given.text());
  // YAML libraries write `on` and `off` as these.
  const std::string as_switch = word == "true" ? "on" : word == "false" ? "off" : word;
  for (const std::string& each : {word, as_switch}) {
    if (const engine::Value* choice = engine::find_word(choices, each, &engine::Value::key)) return *choice;
  }
  given.fail(fmt::format("{} cannot be {}. {}", setting.name, engine::quote(given.text()),
                         engine::suggestion(word, mapped(choices, &engine::Value::key), "choices")));
}

[[noreturn]] void refuse_without_range(const Channel& setting, const engine::Value& given) {
  given.fail(
      fmt::format("a real instrument is set only within a range. Give the device "
                  "`settings: {{{}: {{min: ..., max: ...}}}}` in the bench file.",
                  setting.name));
}

bool turns_off(const Assignment& assignment) {
  return assignment.choice != nullptr && engine::same_word(assignment.choice->key(), "off");
}

Assignment checked_assignment(const Channel& setting, const engine::Value& given, bool is_real) {
  if (setting.has_choices() && given.pending()) return {.setting = &setting};
  if (setting.has_choices()) return {.setting = &setting, .choice = &choice_for(setting, given)};
  const double number = number_for(setting, given);
  if (is_real && !(setting.min && setting.max)) refuse_without_range(setting, given);
  if (!given.pending() && (number < setting.min.value_or(number) || number > setting.max.value_or(number))) {
    const engine::Value& bound = setting.keys[number < setting.min.value_or(number) ? "min" : "max"];
    given.fail(fmt::format("{} is {}, and the bench's {} is {} ({}).", setting.name, given.text(),
                           bound.key(), bound.text(), bound.position().text()));
  }
  return {.setting = &setting, .number = number};
}

/// A model's own safe value knows nothing of the lab's range, so it is moved into that. A real instrument
/// that has no range cannot have been set, and is left alone.
std::vector<Assignment> safe_assignments(const Description& description) {
  std::vector<Assignment> all;
  const engine::Value& safe = description.keys["safe"];
  if (safe.type() != engine::Schema::Type::map) return all;
  for (const engine::Value& given : safe.items()) {
    const Channel& setting = channel_named(description.settings, given.key(), given, "setting");
    if (setting.has_choices() || given.position().origin == description.keys["at"].position().origin) {
      all.push_back(checked_assignment(setting, given, description.is_real()));
    } else if (!description.is_real() || (setting.min && setting.max)) {
      const double number = number_for(setting, given);
      all.push_back(
          {&setting, std::min(std::max(number, setting.min.value_or(number)),
                              setting.max.value_or(std::max(number, setting.min.value_or(number))))});
    }
  }
  return all;
}

}  // namespace

Description::Description(engine::Value given) : keys(std::move(given)) {
  const std::optional<Address> parsed = parse_address(keys["at"].text());
  if (!parsed) {
    keys["at"].fail(
        "this is no address. Write `virtual`, TCPIP::HOST::5025::SOCKET, TCPIP::HOST::INSTR, "
        "ASRL/dev/ttyUSB0::INSTR, USB::VENDOR::PRODUCT::SERIAL::INSTR, modbus://HOST:502 or a node's path. "
        "HiSLIP and GPIB cards are not supported.");
  }
  address = *parsed;
  if (!is_standard_baud(keys["baud"].as<unsigned>()))
    keys["baud"].fail("this is no standard baud rate. Use one such as 9600, 19200 or 115200.");
  readings = mapped(keys["readings"].items(), read_reading);
  settings = mapped(keys["settings"].items(), read_setting);
  enable = assignments(keys["enable"]);
  safe = safe_assignments(*this);
  if (!keys.has("follow")) return;
  if (!is_real()) keys["follow"].fail("a twin is part of the virtual world already. Remove this key.");
  try {
    in_unit(1, reading(keys["follow"]).unit, "degC");
  } catch (const engine::BadText&) {
    keys["follow"].fail("the virtual world can follow only a reading whose unit is one of temperature.");
  }
}

const Channel& Description::reading(const engine::Value& name) const {
  return channel_named(readings, name.text(), name, "reading");
}

std::vector<Assignment> Description::assignments(const engine::Value& values) const {
  const Channel* number = find_where(settings, [](const Channel& each) { return !each.has_choices(); });
  const bool has_range =
      std::ranges::any_of(settings, [](const Channel& each) { return each.min && each.max; });
  std::vector<Assignment> all = mapped(values.items(), [&](const engine::Value& given) {
    const Assignment one =
        checked_assignment(channel_named(settings, given.key(), given, "setting"), given, is_real());
    // Turning it on would apply whatever number its last user has left.
    if (is_real() && number != nullptr && !has_range && !turns_off(one)) refuse_without_range(*number, given);
    return one;
  });
  std::ranges::stable_sort(all, {}, [](const Assignment& each) {
    return each.choice == nullptr ? 1 : turns_off(each) ? 0 : 2;
  });
  return all;
}

std::vector<engine::Schema> instrument_keys(const std::string& address_help, ProtocolKeys own) {
  namespace schema = engine::schema;
  const engine::Schema unit = schema::text("unit", "The unit of the instrument's own numbers.");
  own.reading.insert(
      own.reading.end(),
      {unit, schema::text("virtual", "What a plain twin gives, until the setting of this name is set.")});
  own.setting.insert(
      own.setting.end(),
      {unit, schema::text("min", "The least that may be sent."),
       schema::text("max", "The most that may be sent."),
       schema::map("choices", "In place of a number: words, and what is sent for each.", schema::text())});
  std::vector<engine::Schema> keys{
      schema::text("at", "`virtual` for its twin, or " + address_help).required(),
      schema::path("description", "A file with any of these keys. Those given here are laid over it."),
      schema::map("readings", "What `read` may ask for, by name.", schema::object({}, {}, own.reading)),
      schema::map("settings", "What `set` may change. A real instrument needs `min` and `max` for a number.",
                  schema::object({}, {}, own.setting)),
      schema::map("enable", "Settings that are sent after a scenario's first `set`.", schema::text()),
      schema::one_of("safe", "What is sent however a scenario ends: settings with values, or SCPI commands.",
                     {schema::map({}, {}, schema::text()), schema::list_of(schema::text())}),
      schema::text("follow", "A reading of temperature, which the virtual sensors and thermometers follow."),
      schema::quantity("timeout", "How long a reply may take.", engine::Dimension::time, "10 ms", "10 min")
          .with_default("5 s"),
      schema::integer("baud", "On a serial port, with 8 data bits and 1 stop bit.", 1200, 230'400)
          .with_default("9600")};
  keys.insert(keys.end(), own.device.begin(), own.device.end());
  return keys;
}

double in_unit(double value, const std::string& from, const std::string& to) {
  return from == to ? value : engine::parse_in(fmt::format("{} {}", value, from), to, false);
}

}  // namespace cellbench::instruments
