#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {
namespace {

readout::Supply wanted_supply(const Value& args) {
  readout::Supply supply{.volts = args["voltage"].number()};
  if (args.has("current")) supply.milliamps = args["current"].in("mA");
  return supply;
}

void check_harvest(const Value& args) {
  bench::blame_on(args["voltage"], [&] { wanted_supply(args).validate(); });
}

void harvest_tag(StepContext& step, iso15693::Uid uid, const TagFact& fact) {
  const readout::PoweredTag tag = session_of(step).harvest(wanted_supply(step.args()), uid);
  fact("supply", fmt::format("{:.1f} V, {} mA", tag.supply().volts, tag.supply().milliamps.value_or(0)));
  fact("blocks_written", static_cast<double>(tag.blocks_written()));
}

}  // namespace

StepType harvest_step() {
  return {
      .name = "harvest",
      .summary =
          "Has the tag power its sensor from the field. Where the bench file allows it, a tag that is not "
          "set up for this is first configured, reset and authenticated again.",
      .arguments =
          {schema::quantity("voltage", "1.8, 2.4 or 3.0 V.", Dimension::voltage).with_default("3.0 V"),
           schema::quantity("current",
                            "Rounded up to the tag's next step. The default is any step that can "
                            "feed a BMP180.",
                            Dimension::current, "0.1 mA", "12.5 mA"),
           tags_argument()},
      .needs = {"authenticate"},
      .check = check_harvest,
      .run = on_each_tag("harvest", harvest_tag)};
}

}  // namespace cellbench::steps
