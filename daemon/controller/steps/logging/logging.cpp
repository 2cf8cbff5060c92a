#include "daemon/controller/steps/logging/logging.hpp"

#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

engine::Schema temperature_argument(std::string help) {
  return schema::one_of(
      "temperature", std::move(help),
      {schema::word("nfc"), schema::quantity({}, {}, Dimension::temperature, "-200 degC", "300 degC")});
}

engine::FurtherNeeds temperature_needs(const Value& args) {
  if (args.has("temperature") && !args["temperature"].is("nfc")) return {};
  return {{"init_sensor"}, "Or give it a fixed `temperature`."};
}

PackTemperature read_pack_temperature(StepContext& step, std::string_view step_name) {
  const Value& temperature = step.args()["temperature"];
  if (temperature.present() && !temperature.is("nfc")) return {temperature.number()};
  try {
    const auto [degc, trusted] = take_temperature(step, step_name);
    return {degc, trusted};
  } catch (const Error& error) {
    try {
      mcu_of(step).controller().set_temperature(0, false);
    } catch (const Error& second) {
      step.warn(fmt::format("The controller could not be told that the reading failed: {}", second.what()));
    }
    if (error.code() != errors::step_missing) throw;
    fail(error.code(), "{} Or give it a fixed `temperature`.", error.what());
  }
}

}  // namespace cellbench::steps
