#include "daemon/controller/steps/offvehicle/pack.hpp"

namespace cellbench::steps {
namespace {

/// The firmware stays awake for 3 s after serial traffic, and for 2 s after a temperature.
constexpr Duration shelf_settling = 5s;
constexpr Duration shelf_observation = 60s;

/// The virtual controller's share of time in deep sleep. Nothing for a real one, which the bench cannot see.
std::optional<double> observe_sleep(StepContext& step) {
  bench::Bench& bench = step.bench();
  bench::McuDevice* const part = virtual_controller(step);
  if (part == nullptr || !bench.file().is_virtual()) return std::nullopt;
  mcu::VirtualBoard& board = *part->board();
  for (bench::ReaderDevice* reader : step.every_device<bench::ReaderDevice>()) reader->session().rest();
  step.sleep(shelf_settling);
  const Duration before = board.time_in_deep_sleep();
  step.sleep(shelf_observation);
  return to_ms(board.time_in_deep_sleep() - before) / to_ms(shelf_observation);
}

void run_shelf_current(StepContext& step) {
  const Value& args = step.args();
  const auto& part = step.bench().part<bench::OffVehiclePart>();
  if (part.log.empty()) fail(errors::step_missing, "The estimate needs an `offvehicle_read` that got a log.");
  const std::optional<double> observed = observe_sleep(step);
  if (observed) step.metric("asleep").add(0, 100 * *observed);
  const double reading = std::min(1.0, to_ms(part.time) / to_ms(args["read_every"].duration()));
  const double asleep = observed.value_or(1) * (1 - reading);
  const double microamps = asleep * args["mcu_asleep"].in("uA") + (1 - asleep) * args["mcu_awake"].in("uA") +
                           (part.powered_by_field ? 0 : args["tag_standby"].in("uA")) +
                           args["other"].in("uA");
  constexpr double hours_a_year = 365.25 * 24;
  step.metric("estimated_current").add(0, microamps);
  step.metric("estimated_yearly_drain").add(0, microamps / 1000 * hours_a_year);
  step.fact("basis", observed ? "an estimate from the given currents and the model's time asleep"
                              : "an estimate from the given currents, assuming that the controller sleeps");
}

engine::Schema shelf_load(std::string name, std::string help, std::string usual) {
  return schema::quantity(std::move(name), std::move(help), Dimension::current, "0 A", "1 A")
      .with_default(std::move(usual));
}

}  // namespace

StepType shelf_current_step() {
  return {
      .name = "shelf_current",
      .summary = "Estimates what the controller and its tag draw on the shelf. It measures no current.",
      .arguments =
          {schema::quantity("read_every", "How often the pack is read, as it last was.", Dimension::time,
                            "1 s", "3650 d")
               .with_default("30 d"),
           shelf_load("mcu_asleep", "The default is the S32K144's in VLPS, from the thesis.", "29.8 uA"),
           shelf_load("mcu_awake", "The default is a guess.", "20 mA"),
           shelf_load("tag_standby",
                      "The default is for 3.3 V, from the thesis. A tag that lives on the field draws none.",
                      "5.9 uA"),
           shelf_load("other", "The regulator and the rest of the board.", "0 uA")},
      .metrics = {{"estimated_current", "uA", "The mean."},
                  {"estimated_yearly_drain", "mAh", "The same over a year."},
                  {"asleep", "%", "Of an idle minute, for the virtual controller only."}},
      .needs = {"offvehicle_read"},
      .run = run_shelf_current};
}

}  // namespace cellbench::steps
