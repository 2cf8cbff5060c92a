#include "daemon/readout/bench/virtual_parts.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {
namespace {

bool changes_sensor(const Value& args) {
  return args.has("temperature") || args.has("pressure") || args.has("sensor");
}

void change_sensor(const Value& args, sim::Bmp180* sensor, Duration now) {
  if (!changes_sensor(args)) return;
  if (sensor == nullptr) args.fail("this virtual tag has no sensor to change. Give it one under `virtual`.");
  if (args.has("temperature")) sensor->set_temperature(args["temperature"].number());
  if (args.has("pressure")) sensor->set_pressure(args["pressure"].number());
  if (args.has("sensor")) sensor->set_connected(now, args["sensor"].is("connected"));
}

void run_simulate(StepContext& step) {
  const Value& args = step.args();
  sim::VirtualBench* const model = reader_of(step).simulation();
  if (model == nullptr) {
    args.fail(
        "`simulate` needs the virtual bench. Give the scenario a `virtual:` key, and others will skip it.");
  }
  if (args.has("wander")) {
    for (sim::Bmp180* const sensor : model->sensors()) sensor->set_wander(args["wander"].boolean());
  }
  if (!args.has("distance") && !changes_sensor(args)) return;
  const auto tag = args["tag"].as<std::size_t>();
  if (tag > model->tag_count()) {
    args["tag"].fail(fmt::format("the virtual bench has only {} tags.", model->tag_count()));
  }
  if (args.has("distance")) model->set_distance_cm(tag - 1, args["distance"].in("cm"));
  change_sensor(args, model->sensor(tag - 1), step.bench().clock().now());
}

}  // namespace

StepType simulate_step() {
  return {.name = "simulate",
          .summary = "Changes the world around a tag of the virtual bench.",
          .arguments = {schema::integer("tag", "Its position in `virtual.tags`, from 1.", 1, schema::no_limit)
                            .with_default("1"),
                        bench::distance_schema(), bench::temperature_schema(), bench::pressure_schema(),
                        schema::choice("sensor", "Plugs the sensor in or pulls it.",
                                       {"connected", "disconnected"}),
                        schema::boolean("wander",
                                        "Whether every sensor meets other values at each conversion, within "
                                        "3 K and 300 Pa, so that stale results show.")},
          .required = {"virtual"},
          .run = run_simulate};
}

}  // namespace cellbench::steps
