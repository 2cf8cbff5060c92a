#include "daemon/readout/bench/calibrations_section.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {
namespace {

void init_sensor_of(StepContext& step, iso15693::Uid uid, const TagFact& fact) {
  readout::Session& session = session_of(step);
  const bmp180::Calibration words =
      step.args()["calibration"].is("cached")
          ? session.init_sensor_cached(uid, bench::listed_calibration(bench_of(step).file(), uid))
                .calibration()
          : session.init_sensor(uid).calibration();
  // In the form that a virtual sensor takes, so that a real one can be copied.
  fact("calibration", fmt::format("{{AC1: {}, AC2: {}, AC3: {}, AC4: {}, AC5: {}, AC6: {}, B1: {}, B2: {}, "
                                  "MB: {}, MC: {}, MD: {}}}",
                                  words.ac1, words.ac2, words.ac3, words.ac4, words.ac5, words.ac6, words.b1,
                                  words.b2, words.mb, words.mc, words.md));
}

}  // namespace

StepType init_sensor_step() {
  return {.name = "init_sensor",
          .summary = "Waits for the BMP180 to start, checks its chip id and reads its calibration.",
          .arguments = {tags_argument(),
                        schema::choice("calibration",
                                       "`cached` reads nothing from a trusted tag that the bench file lists "
                                       "under `calibrations`, or that was read earlier in the scenario.",
                                       {"read", "cached"})
                            .with_default("read")},
          .needs = {"init_tag"},
          .run = on_each_tag("init_sensor", init_sensor_of)};
}

}  // namespace cellbench::steps
