#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/steps/sequence/series.hpp"

namespace cellbench::steps {

StepType init_sensor_step(const sensors::Table& table) {
  const auto init_sensor = [&table](StepContext& step, iso15693::Uid uid, const TagFact& fact) {
    const sensors::Sensor& type = named_sensor(table, step.args());
    const readout::TagSensor& sensor =
        step.args()["calibration"].is("cached")
            ? session_of(step).init_sensor_cached(type, uid,
                                                  bench::listed_calibration(step.bench().file(), uid, type))
            : session_of(step).init_sensor(type, uid);
    if (!sensor.calibration.empty()) fact("calibration", type.describe_calibration(sensor.calibration));
  };
  return {.name = "init_sensor",
          .summary = "Waits for the sensor to start, checks its identity and reads its calibration.",
          .arguments = {tags_argument(), sensor_argument(table),
                        schema::choice("calibration",
                                       "`cached` reads nothing from a trusted tag that the bench file lists "
                                       "under `calibrations`, or that was read earlier in the scenario.",
                                       {"read", "cached"})
                            .with_default("read")},
          .needs = {"init_tag"},
          .run = on_each_tag("init_sensor", init_sensor)};
}

StepType init_sensor_step() { return init_sensor_step(sensors::shipped()); }

}  // namespace cellbench::steps
