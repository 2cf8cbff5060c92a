#include "daemon/battery/model/cell_file.hpp"

#include <fmt/core.h>

namespace cellbench::battery {
namespace {

namespace schema = engine::schema;
using engine::Dimension;
using engine::Schema;

Schema resistance_key(std::string name, std::string help) {
  return schema::quantity(std::move(name), std::move(help), Dimension::resistance, "1 uohm", "1 kohm")
      .required();
}

Schema time_constant_key(std::string name, std::string help) {
  return schema::quantity(std::move(name), std::move(help), Dimension::time, "1 ms").required();
}

Schema range_key(std::string name, std::string help, Dimension dimension) {
  return schema::object(std::move(name), std::move(help),
                        {schema::quantity("min", "The least.", dimension).required(),
                         schema::quantity("max", "The most.", dimension).required()});
}

Schema soc_table_key() {
  const Schema row = schema::object(
      "", "",
      {schema::number("soc", "The state of charge.", 0, 1).required(),
       schema::quantity("ocv", "The open-circuit voltage.", Dimension::voltage, "0.1 V", "100 V").required(),
       resistance_key("r0", "In series."), resistance_key("r1", "Of the first RC pair."),
       resistance_key("r2", "Of the second.")});
  return schema::object(
      "soc_table", "The circuit by state of charge.",
      {time_constant_key("tau1", "Of the first RC pair."), time_constant_key("tau2", "Of the second."),
       schema::quantity("reference_temperature", "Where the rows hold.", Dimension::temperature)
           .with_default("25 degC"),
       schema::number("temperature_coefficient", "Resistances fall by exp(-this) for each kelvin.", -1, 1)
           .with_default("0"),
       schema::list("rows", "In rising order.", row, 2).required()});
}

Schema temperature_table_key() {
  const auto capacitance = [](std::string name, std::string help) {
    return schema::quantity(std::move(name), std::move(help), Dimension::capacitance, "1 uF").required();
  };
  const Schema row = schema::object(
      "", "",
      {schema::quantity("temperature", "Where the row holds.", Dimension::temperature).required(),
       schema::list("ocv", "Volts, as a polynomial of the state of charge, the constant first.",
                    schema::number("", ""), 2, 16)
           .required(),
       resistance_key("r0", "In series."), resistance_key("r1", "Of the first RC pair."),
       capacitance("c1", "Of the first RC pair."), resistance_key("r2", "Of the second."),
       capacitance("c2", "Of the second.")});
  return schema::list("temperature_table",
                      "The circuit by temperature, in rising order; in place of `soc_table`.", row, 1);
}

Schema tuning_key() {
  const Tuning usual;
  const auto key = [](std::string name, std::string help, double value) {
    return schema::number(std::move(name), std::move(help), 0, 100).with_default(fmt::format("{}", value));
  };
  return schema::object(
      "estimator", "The Kalman filter.",
      {key("rc_noise", "The variance that an RC voltage gains in a second.", usual.rc_noise),
       key("soc_noise", "The same for the state of charge.", usual.soc_noise),
       key("rc_start", "An RC voltage's variance at the start.", usual.rc_start),
       key("soc_start", "The same for the state of charge.", usual.soc_start),
       schema::quantity("voltage_noise", "How well a voltage is known at rest.", Dimension::voltage, "1 uV")
           .with_default(fmt::format("{} V", usual.voltage_noise)),
       key("model_error", "The share of the overvoltages that the model may miss.", usual.model_error),
       key("low_soc", "Below this the model is poor.", usual.low_soc),
       schema::number("low_soc_factor", "By how much.", 1, 1000)
           .with_default(fmt::format("{}", usual.low_soc_factor)),
       key("soc_max", "The estimate's upper bound.", usual.soc_max)});
}

Schema alarm_limits_key(std::string name, std::string help, const AlarmLimits& usual) {
  return schema::object(
             std::move(name), std::move(help),
             {schema::number("cusum", "Of the voltage error.", 0)
                  .with_default(fmt::format("{}", usual.cusum)),
              schema::quantity("charge_balance", "Of the capacity.", Dimension::ratio, "0 %")
                  .with_default(fmt::format("{:g} %", usual.charge_balance * 100)),
              schema::quantity("thermal", "Below the model.", Dimension::temperature_difference, "0 K")
                  .with_default(fmt::format("{} K", usual.thermal))})
      .with_default("{}");
}

Schema detection_key() {
  const Detection usual;
  return schema::object(
      "detectors", "When the detectors are armed, and their limits.",
      {schema::quantity("settling_time", "From the first reading.", Dimension::time, "0 s")
           .with_default(fmt::format("{} s", usual.settling_time)),
       schema::number("soc_min", "They are off below this.", 0, 1)
           .with_default(fmt::format("{}", usual.soc_min)),
       schema::quantity("cold_below", "A first temperature below this picks `cold`.", Dimension::temperature)
           .with_default(fmt::format("{} degC", usual.cold_below)),
       alarm_limits_key("warm", "The limits for a warm start.", usual.warm),
       alarm_limits_key("cold", "The limits for a cold one.", usual.cold),
       schema::quantity("longest_charge", "After charging for this long, only the heat is checked.",
                        Dimension::time, "0 s")
           .with_default(fmt::format("{} s", usual.longest_charge))});
}

Schema safe_area_key() {
  return schema::object(
      "safe_area", "The safe operating area.",
      {range_key("voltage", "At the terminals.", Dimension::voltage).required(),
       schema::quantity("voltage_tolerance", "An excursion must exceed this.", Dimension::voltage, "0 V")
           .with_default("10 mV"),
       schema::quantity("discharge_current", "The most.", Dimension::current, "0 A").required(),
       schema::quantity("charge_current", "The most, as a positive number.", Dimension::current, "0 A")
           .required(),
       range_key("discharge_temperature", "At rest too.", Dimension::temperature)
           .with_default("{min: -20 degC, max: 60 degC}"),
       range_key("charge_temperature", "While charging.", Dimension::temperature)
           .with_default("{min: 0 degC, max: 45 degC}")});
}

}  // namespace

const Schema& cell_declaration() {
  static const Schema declaration = schema::object(
      "cell", "A cell's model and limits.",
      {schema::integer("version", "The version of this format.", 1, 1).with_default("1"),
       schema::text("name", "What reports call the cell.").required(),
       schema::text("source", "Where its figures come from.").with_default("''"),
       schema::quantity("capacity", "As measured by a slow discharge.", Dimension::charge, "1 uAh")
           .required(),
       schema::quantity("rated_capacity", "For the state of health. The default is `capacity`.",
                        Dimension::charge, "1 uAh"),
       soc_table_key(), temperature_table_key(),
       schema::object("thermal", "How the cell warms.",
                      {schema::number("kelvin_per_watt", "Its resistance to ambient.", 0).required(),
                       time_constant_key("tau", "Its lag.")})
           .required(),
       range_key("fitted_ambient", "The ambient temperatures for which the model is good.",
                 Dimension::temperature)
           .required(),
       tuning_key().with_default("{}"), detection_key().with_default("{}"), safe_area_key().required()});
  return declaration;
}

}  // namespace cellbench::battery
