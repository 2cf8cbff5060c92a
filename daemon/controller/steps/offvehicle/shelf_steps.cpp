// These steps put a pack on the shelf, and estimate what it draws there.
#include <cmath>

#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/controller/steps/offvehicle/pack.hpp"

namespace cellbench::steps {
namespace {

void run_record_capacity(StepContext& step) {
  const double first = step.args()["capacity"].in("mAh");
  const double fade = step.args()["fade"].in("mAh");
  repeat(step, [&](std::uint64_t discharge) {
    const double mah = std::round(std::max(0.0, first - fade * static_cast<double>(discharge)));
    mcu_of(step).controller().record_capacity(static_cast<std::uint32_t>(mah));
    step.metric("capacity").add(discharge, mah);
  });
}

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

StepType record_capacity_step() {
  return {.name = "record_capacity",
          .summary = "Tells the controller what a full discharge delivered, for its capacity history.",
          .arguments =
              {schema::quantity("capacity", "It is rounded to 1 mAh.", Dimension::charge, "0 Ah", "100000 Ah")
                   .required(),
               schema::integer("count", "How many discharges to record.", 1, 1'000'000).with_default("1"),
               schema::quantity("fade", "How much less each delivers than the one before.", Dimension::charge,
                                "0 Ah", "100000 Ah")
                   .with_default("0 mAh")},
          .metrics = {{"capacity", "mAh", "As recorded."}},
          .needs = {"mcu_session"},
          .run = run_record_capacity};
}

StepType shelve_step() {
  return {
      .name = "shelve",
      .summary = "Tells the controller what a reader may do off the vehicle, and lets it sleep deeply.",
      .arguments = {schema::choice("variant", "Whether it takes updates, after AES mutual authentication.",
                                   {"read-only", "two-way"})
                        .with_default("read-only"),
                    schema::boolean("sleep",
                                    "Whether it sleeps deeply when idle. False takes it off the shelf.")
                        .with_default("true")},
      .needs = {"mcu_session"},
      .run = [](StepContext& step) {
        mcu_of(step).controller().shelve(step.args()["variant"].is("two-way"),
                                         step.args()["sleep"].boolean());
      }};
}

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
      .facts = {"basis"},
      .run = run_shelf_current};
}

}  // namespace cellbench::steps
