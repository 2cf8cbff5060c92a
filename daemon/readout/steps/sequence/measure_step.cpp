#include "daemon/readout/steps/sequence/series.hpp"

namespace cellbench::steps {
namespace {

void check_measure(const Value& args) {
  check_series(args);
  if (args["field_off"].boolean() && !args.has("rate") && !args.has("period")) {
    args["field_off"].fail("there is no time between samples. Give a `rate` or a `period` too.");
  }
}

std::vector<engine::Schema> measure_arguments() {
  constexpr int retries_max = 100;
  return series_arguments(
      {tags_argument(),
       schema::choice("overlap", "Whether several tags convert at once. `auto` does so where it is faster.",
                      {"auto", "always", "never"})
           .with_default("auto"),
       schema::boolean("field_off",
                       "Turns the field off between samples. Each then starts with authentication.")
           .with_default("false"),
       schema::integer("retries", "Further attempts at a sample that failed.", 0, retries_max)
           .with_default("3"),
       schema::quantity("retry_pause",
                        "Before the first of them. It doubles each time, up to 64 times this. The least lets "
                        "a conversion end.",
                        Dimension::time, "26 ms", "60 s")
           .with_default("30 ms"),
       schema::choice("on_loss",
                      "When those fail too: fail the step, which goes on with any other tags, or count the "
                      "sample as lost and go on.",
                      {"fail", "skip"})
           .with_default("fail")});
}

}  // namespace

StepType measure_step(const sensors::Table& table) {
  return {
      .name = "measure",
      .summary = "Takes samples from the sensor of one tag or several, and recovers from passing faults.",
      .arguments = measure_arguments(),
      .metrics = series_metrics(
          table,
          {{"tag", "", "With several tags: whose sample it is, by position in the fact `uids`, from 1."},
           {"round_time", "ms", "With several tags: for one sample from each."},
           {"wake_time", "ms", "With `field_off`: from the start of a period until the sensors are ready."},
           {"energy_estimate", "mJ", "For one sample, from the bench file's `power`. It is not measured."},
           {"retries", "", "Further attempts that were made. One value."},
           {"losses", "", "Faults after which a tag had to be authenticated again. One value."},
           {"lost_samples", "", "Samples that were given up. One value."},
           {"recovery_time", "ms",
            "For each recovery: from the start of the attempt that failed to the end of the one that "
            "succeeded."}}),
      .needs = {"init_sensor"},
      .check = check_measure,
      .facts = {"uids", "overlapped"},
      .run = [](StepContext& step) { Series(step).run(); },
      .planned_seconds = series_seconds};
}

StepType measure_step() { return measure_step(sensors::shipped()); }

}  // namespace cellbench::steps
