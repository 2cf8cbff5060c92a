#include "daemon/readout/steps/sequence/series.hpp"

namespace cellbench::steps {
namespace {

void check_measure(const Value& args) {
  if (args.has("rate") && args.has("period"))
    args["period"].fail("`rate` says the same. Give only one of them.");
  if (args["field_off"].boolean() && !args.has("rate") && !args.has("period")) {
    args["field_off"].fail("there is no time between samples. Give a `rate` or a `period` too.");
  }
}

std::vector<engine::Schema> measure_arguments() {
  constexpr int retries_max = 100;
  return {
      count_argument("How many samples, from each tag."),
      schema::choice("verify",
                     "When the tag's I2C status is read: after a conversion's last transfer, "
                     "after each, or never, which marks the samples unverified.",
                     {"last", "each", "none"})
          .with_default("last"),
      schema::boolean("pressure", "Whether to measure pressure too.").with_default("false"),
      schema::integer("oversampling", "Of the pressure.", 0, bmp180::max_oversampling).with_default("0"),
      tags_argument(),
      schema::choice("overlap", "Whether several tags convert at once. `auto` does so where it is faster.",
                     {"auto", "always", "never"})
          .with_default("auto"),
      schema::quantity("rate", "For each tag. The default is as fast as possible.", Dimension::frequency,
                       "0.00001 Hz", "1 kHz"),
      schema::quantity("period", "Instead of `rate`.", Dimension::time, "1 ms", "24 h"),
      schema::boolean("field_off",
                      "Turns the field off between samples. Each then starts with authentication.")
          .with_default("false"),
      schema::integer("retries", "Further attempts at a sample that failed.", 0, retries_max)
          .with_default("3"),
      schema::quantity(
          "retry_pause",
          "Before the first of them. It doubles each time, up to 64 times this. The least lets a "
          "conversion end.",
          Dimension::time, "26 ms", "60 s")
          .with_default("30 ms"),
      schema::choice("on_loss", "When those fail too: end the step, or count the sample as lost and go on.",
                     {"fail", "skip"})
          .with_default("fail")};
}

}  // namespace

StepType measure_step() {
  return {
      .name = "measure",
      .summary = "Takes samples from the BMP180 of one tag or several, and recovers from passing faults.",
      .arguments = measure_arguments(),
      .metrics =
          {{"temperature", "degC", "The sensor's temperature."},
           {"pressure", "Pa", "Only with `pressure: true`."},
           {"sample_time", "ms", "From starting a sample to having it, with any retries."},
           {"tag", "", "With several tags: whose sample it is, by position in the fact `uids`, from 1."},
           {"round_time", "ms", "With several tags: for one sample from each."},
           {"jitter", "ms", "At a fixed rate: how late a sample was started."},
           {"missed_deadlines", "", "At a fixed rate: periods that ended without their sample. One value."},
           {"wake_time", "ms", "With `field_off`: from the start of a period until the sensors are ready."},
           {"energy_estimate", "mJ", "For one sample, from the bench file's `power`. It is not measured."},
           {"retries", "", "Further attempts that were made. One value."},
           {"losses", "", "Faults after which a tag had to be authenticated again. One value."},
           {"lost_samples", "", "Samples that were given up. One value."},
           {"recovery_time", "ms",
            "For each recovery: from the start of the attempt that failed to the end of the one that "
            "succeeded."}},
      .needs = {"init_sensor"},
      .check = check_measure,
      .run = [](StepContext& step) { Series(step).run(); }};
}

}  // namespace cellbench::steps
