#include <cmath>
#include <exception>

#include "daemon/instruments/errors.hpp"
#include "daemon/instruments/modbus/client.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::instruments {
namespace {

class Modbus final : public Protocol {
 public:
  explicit Modbus(Connection connection)
      : connection_(std::move(connection)), description_(connection_.description), keys_(description_.keys) {}

  /// Modbus has no query for an identity that these devices answer, so this tells what could be read.
  std::string identify() override {
    std::string address = fmt::format("Modbus address {}", keys_["address"].integer());
    if (keys_.has("temperature_unit")) return fmt::format("{}, in {}", address, temperature_unit());
    if (!description_.readings.empty()) {
      registers_of(description_.readings.front());
      return address;
    }
    client_ = std::make_unique<ModbusClient>(connection_);
    return address + ", not asked";
  }

  double read(const Channel& reading) override {
    const Scaling scaling = scaling_of(reading);
    const Words words = registers_of(reading);
    if (const engine::Value& fault = reading.keys["fault_register"];
        fault.present() && read_one(fault) != 0) {
      fail(errors::overload, "register {} reports a fault of the sensor for {}. Check its wires.",
           fault.integer(), reading.name);
    }
    const double value = RegisterFormat::of(description_, reading).decode(words) * scaling.step;
    return in_unit(value, scaling.unit, reading.unit);
  }

  void set(const Assignment& assignment) override {
    const Channel& setting = *assignment.setting;
    const RegisterFormat format = RegisterFormat::of(description_, setting);
    std::optional<Words> words;
    if (assignment.choice != nullptr) {
      const double code = engine::parse_number(assignment.choice->text());
      words = format.encode(code, code, code);
    } else {
      const Scaling scaling = scaling_of(setting);
      const auto raw = [&](double value) {
        return in_unit(value, setting.unit, scaling.unit) / scaling.step;
      };
      words = format.encode(raw(assignment.number), setting.min ? raw(*setting.min) : -HUGE_VAL,
                            setting.max ? raw(*setting.max) : HUGE_VAL);
    }
    if (!words) {
      setting.keys.fail(
          fmt::format("the register of {} cannot hold {:g} {}. Check its `type`, `scale` and range.",
                      setting.name, assignment.number, setting.unit));
    }
    exchange(write_request(setting.keys["register"].as<std::uint16_t>(), *words));
  }

  void make_safe() override {
    std::exception_ptr failure;
    for (const Assignment& each : description_.safe) {
      try {
        set(each);
      } catch (const Error&) {
        if (!failure) failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
  }

 private:
  struct Scaling {
    double step;
    std::string unit;
  };

  Words exchange(const Bytes& request) {
    // A failure ends the connection, so that a late reply answers nothing else.
    std::unique_ptr<ModbusClient> client =
        client_ ? std::move(client_) : std::make_unique<ModbusClient>(connection_);
    if (connection_.address.kind == Address::Kind::serial) {
      // RTU's frames are 3.5 characters of 11 bits apart, and at least 1.75 ms.
      connection_.clock.sleep_for(std::max<Duration>(1750us, Duration(38'500ms) / keys_["baud"].integer()));
    }
    Words words = client->exchange(request);
    client_ = std::move(client);
    return words;
  }

  std::uint16_t read_one(const engine::Value& number) {
    return exchange(read_request(modbus_function::read_holding, number.as<std::uint16_t>(), 1))[0];
  }

  Words registers_of(const Channel& reading) {
    return exchange(read_request(
        reading.keys["table"].is("input") ? modbus_function::read_input : modbus_function::read_holding,
        reading.keys["register"].as<std::uint16_t>(), RegisterFormat::of(description_, reading).size()));
  }

  std::string temperature_unit() {
    const engine::Value& unit = keys_["temperature_unit"];
    const bool is_rtu = connection_.address.kind == Address::Kind::serial && unit.has("rtu_register");
    const engine::Value& number = unit[is_rtu ? "rtu_register" : "register"];
    const std::uint16_t code = read_one(number);
    if (code == unit["celsius"].integer()) return "degC";
    if (code == unit["fahrenheit"].integer()) return "degF";
    fail(errors::wrong_instrument,
         "register {} holds {}, which stands for neither degC nor degF. Check that the driver fits its "
         "register map.",
         number.integer(), code);
  }

  /// The unit and the decimals are read each time, since someone at the panel may change them during a run.
  Scaling scaling_of(const Channel& channel) {
    Scaling scaling{channel.keys["scale"].number(), channel.unit};
    if (keys_.has("temperature_unit") && engine::dimension_of(channel.unit) == engine::Dimension::temperature)
      scaling.unit = temperature_unit();
    if (const engine::Value& number = channel.keys["decimals_register"]; number.present()) {
      constexpr std::uint16_t decimals_max = 4;
      const std::uint16_t decimals = read_one(number);
      if (decimals > decimals_max) {
        fail(errors::wrong_instrument,
             "register {} holds {}, which is no count of decimals. Check that the driver fits its register "
             "map.",
             number.integer(), decimals);
      }
      scaling.step /= std::pow(10, decimals);
    }
    return scaling;
  }

  Connection connection_;
  const Description& description_;
  const engine::Value& keys_;
  std::unique_ptr<ModbusClient> client_;
};

void check_modbus(const Description& description) {
  using enum Address::Kind;
  const engine::Value& keys = description.keys;
  if (const Address::Kind kind = description.address.kind;
      kind != twin && kind != modbus_tcp && kind != serial)
    keys["at"].fail("this driver speaks Modbus. Write modbus://HOST:502, or a serial port's path for RTU.");
  if (keys.has("safe") && keys["safe"].type() == engine::Schema::Type::list && !keys["safe"].items().empty())
    keys["safe"].fail(
        "Modbus has no commands. Give settings with their values, as in {temperature: 25 degC}.");
  for (const std::vector<Channel>* channels : {&description.readings, &description.settings}) {
    for (const Channel& channel : *channels) {
      if (!channel.keys.has("register")) channel.keys.fail("this needs its `register`, counted from 0.");
    }
  }
  for (const Channel& setting : description.settings) {
    for (const engine::Value& choice : setting.keys["choices"].items()) {
      if (!whole_number<std::int32_t>(choice.text())) choice.fail("a register takes a whole decimal number.");
    }
  }
}

ProtocolKeys modbus_keys() {
  namespace schema = engine::schema;
  const auto word = [](const char* name, const char* help) {
    return schema::integer(name, help, 0, UINT16_MAX);
  };
  const std::vector<engine::Schema> number{
      word("register", "Its first register, counted from 0."),
      schema::choice("type", "What the registers hold.", {"int16", "uint16", "int32", "uint32", "float32"})
          .with_default("int16"),
      schema::number("scale", "What a count of 1 is, in its unit.", 1e-12, 1e12).with_default("1"),
      word("decimals_register", "A register that holds its count of decimals.")};
  ProtocolKeys keys{
      .device = {schema::integer("address", "Its Modbus address.", 1, 247).with_default("1"),
                 schema::choice("parity", "On a serial port.", {"none", "even", "odd"}).with_default("none"),
                 schema::choice("word_order", "Of numbers in two registers.", {"high_first", "low_first"})
                     .with_default("high_first"),
                 schema::object("temperature_unit", "Where it says which unit its temperatures have.",
                                {word("register", "That register.").required(),
                                 word("rtu_register", "The one for RTU, if that differs."),
                                 word("celsius", "What it holds for degC.").required(),
                                 word("fahrenheit", "What it holds for degF.").required()})},
      .reading = number,
      .setting = number};
  keys.reading.push_back(
      schema::choice("table", "Function 3 or function 4.", {"holding", "input"}).with_default("holding"));
  keys.reading.push_back(word("fault_register", "A register that is not 0 while the sensor is faulty."));
  return keys;
}

}  // namespace

const ProtocolType& modbus_protocol() {
  static const ProtocolType type{
      .keys = instrument_keys("modbus://HOST:502, or a serial port's path for RTU.", modbus_keys()),
      .check = check_modbus,
      .connect = [](Connection connection) -> std::unique_ptr<Protocol> {
        return std::make_unique<Modbus>(std::move(connection));
      },
      .plain_twin = plain_modbus_twin};
  return type;
}

}  // namespace cellbench::instruments
