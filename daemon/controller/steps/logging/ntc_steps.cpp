#include <cmath>

#include "daemon/controller/ntc_reading.hpp"
#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

std::vector<engine::MetricType> ntc_metrics() {
  return {{"duty", "%", "Of the PWM output, as the controller reports it."},
          {"in_range", "", "1 if a cell controller would take that for a temperature, else 0."},
          {"reading", "degC", "The temperature that it would read. Only while in range."}};
}

/// Records those metrics, and returns the temperature that a cell controller would read, if it is in range.
std::optional<double> record_ntc(StepContext& step, std::uint64_t iteration, const mcu::NtcStatus& status) {
  const double share = static_cast<double>(status.duty) / firmware::pwm_full_scale;
  const std::optional<double> degc = mcu::ntc_reading(mcu_of(step).ntc_settings(), share);
  step.fact("state", std::string(mcu::to_string(status.state)));
  step.metric("duty").add(iteration, 100 * share);
  step.metric("in_range").add(iteration, degc ? 1 : 0);
  if (degc) step.metric("reading").add(iteration, *degc);
  return degc;
}

firmware::NtcSettings thermistor_of(const Value& thermistor) {
  const auto whole = [&](std::string_view key, std::string_view unit) {
    return static_cast<std::uint32_t>(std::lround(thermistor[key].in(unit)));
  };
  const firmware::NtcSettings settings{whole("r25", "ohm"), whole("pull_up", "ohm"),
                                       thermistor["beta"].as<std::uint16_t>(), whole("max_age", "ms")};
  if (!settings.usable()) {
    thermistor.fail(
        "with these values, -40 or 125 degC looks like a broken wire. Choose a pull-up nearer to r25.");
  }
  return settings;
}

void check_ntc(const Value& args) {
  if (args.has("thermistor")) thermistor_of(args["thermistor"]);
  if (args.has("to") && (args["temperature"].is("nfc") || args["count"].integer() < 2)) {
    args["to"].fail("a ramp needs a fixed `temperature` to start from, and a `count` of 2 or more.");
  }
}

void run_ntc(StepContext& step) {
  const Value& args = step.args();
  bench::McuDevice& part = mcu_of(step);
  if (args.has("thermistor")) part.configure_ntc(thermistor_of(args["thermistor"]));
  repeat(step, [&](std::uint64_t iteration) {
    if (iteration != 0) step.sleep(args["pause"].duration());
    PackTemperature given = read_pack_temperature(step, "ntc");
    if (args.has("to")) {
      given.degc = std::lerp(given.degc, args["to"].number(),
                             static_cast<double>(iteration) / (args["count"].number() - 1));
    }
    const mcu::NtcStatus status = part.controller().set_temperature(given.degc, given.trusted);
    step.metric("temperature").add(iteration, given.degc, {.untrusted = !given.trusted});
    if (const auto read = record_ntc(step, iteration, status))
      step.metric("error").add(iteration, *read - given.degc);
  });
}

}  // namespace

StepType ntc_step() {
  const firmware::NtcSettings usual;
  const auto resistance = [](std::string name, std::string help, std::uint32_t ohm) {
    return schema::quantity(std::move(name), std::move(help), Dimension::resistance, "100 ohm", "10 Mohm")
        .with_default(fmt::format("{} ohm", ohm));
  };
  std::vector<engine::MetricType> metrics = ntc_metrics();
  metrics.push_back({"temperature", "degC", "What the controller was given."});
  metrics.push_back({"error", "K", "The reading less that."});
  return {
      .name = "ntc",
      .summary =
          "Gives the controller a temperature, which it turns into the PWM duty of an emulated thermistor.",
      .arguments =
          {temperature_argument("Read over NFC, or fixed.").with_default("nfc"),
           schema::quantity("to", "Makes a ramp, which ends here.", Dimension::temperature, "-200 degC",
                            "300 degC"),
           count_argument("How many temperatures."),
           schema::quantity("pause", "Between them.", Dimension::time, "0 s", "1 d").with_default("0 s"),
           schema::object(
               "thermistor", "What the cell controller assumes. It holds for the rest of the scenario.",
               {resistance("r25", "At 25 degC.", usual.r25_ohm),
                resistance("pull_up", "To the reference.", usual.pull_up_ohm),
                schema::integer("beta", "In kelvin.", 1000, 6000).with_default(std::to_string(usual.beta_k)),
                schema::quantity("max_age", "After this a temperature is stale.", Dimension::time, "1 ms",
                                 "1 d")
                    .with_default(fmt::format("{} ms", usual.max_age_ms))}),
           uid_argument()},
      .metrics = std::move(metrics),
      .needs = {"mcu_session"},
      .needs_for = temperature_needs,
      .check = check_ntc,
      .run = run_ntc,
      .planned_seconds = [](const Value& args) {
        return (args["count"].number() - 1) * args["pause"].number();
      }};
}

StepType read_ntc_step() {
  return {.name = "read_ntc",
          .summary = "Asks the controller what its thermistor output shows, and gives it no new temperature.",
          .metrics = ntc_metrics(),
          .needs = {"mcu_session"},
          .facts = {"state"},
          .run = [](StepContext& step) { record_ntc(step, 0, mcu_of(step).controller().read_ntc()); }};
}

}  // namespace cellbench::steps
