// These steps take a tag from the field going on to a sensor that is ready, and back.
#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/steps/sequence/series.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"
#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void run_discover(StepContext& step) {
  across_replug(step, std::nullopt, [&] { session_of(step).discover(); });
  const iso15693::Inventory& found = session_of(step).field().tags();
  const std::vector<std::string> uids = mapped(found.uids, &iso15693::Uid::to_string);
  step.fact("uids", uids);
  step.metric("tags").add(0, static_cast<double>(uids.size()));
  if (!session_of(step).field().can(iso15693::Ability::collisions))
    step.warn("This reader lacks collision detection, so it may have missed tags, and copies of a UID.");
  for (const iso15693::Uid uid : found.duplicates) {
    step.warn(fmt::format("two tags answer to UID {}: one of them is a copy", uid.to_string()));
  }
}

void authenticate_tag(StepContext& step, iso15693::Uid uid, const TagFact& fact) {
  const auto addressing =
      step.args()["addressing"].is("selected") ? ntag5::Addressing::selected : ntag5::Addressing::addressed;
  const readout::AuthenticatedTag tag = session_of(step).authenticate(uid, addressing);
  fact("uid", tag.uid().to_string());
  fact("signature", to_hex(tag.signature()));
  if (const auto& rejection = tag.verdict().rejection) {
    fact("rejection", std::string(rejection->code().name));
    step.warn(fmt::format("{} Results from here on are untrusted.", rejection->what()));
  } else {
    fact("key", tag.verdict().key);
    fact("checks", tag.verdict().checks);
  }
}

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

StepType discover_step() {
  return {.name = "discover",
          .summary = "Turns the field on and finds every tag in it, by 16-slot anticollision.",
          .metrics = {{"tags", "", "How many tags answered."}},
          .required = {"reader"},
          .facts = {"uids"},
          .run = run_discover};
}

StepType authenticate_step() {
  return {.name = "authenticate",
          .summary =
              "Checks a tag's UID against the allow-list, then its originality signature, then its AES key "
              "or passwords if `trust` has any.",
          .arguments =
              {tags_argument(),
               schema::choice(
                   "addressing",
                   "How the tag is spoken to from here on: selected once, or with its UID in every request.",
                   {"selected", "addressed"})
                   .with_default("selected")},
          .needs = {"discover"},
          .facts = {"uid", "signature", "rejection", "key", "checks"},
          .run = on_each_tag("authenticate", authenticate_tag)};
}

StepType harvest_step() {
  return {.name = "harvest",
          .summary =
              "Has the tag power its sensor from the field. Where the bench file allows it, a tag that is "
              "not set up for this is first configured, reset and authenticated again.",
          .arguments =
              {schema::quantity("voltage", "1.8, 2.4 or 3.0 V.", Dimension::voltage).with_default("3.0 V"),
               schema::quantity(
                   "current",
                   "Rounded up to the tag's next step. The default is any step that can feed a BMP180.",
                   Dimension::current, "0.1 mA", "12.5 mA"),
               tags_argument()},
          .needs = {"authenticate"},
          .check = check_harvest,
          .facts = {"supply", "blocks_written"},
          .run = on_each_tag("harvest", harvest_tag)};
}

StepType init_tag_step() {
  return {
      .name = "init_tag",
      .summary = "Confirms that the tag works as an I2C master, with SRAM and a sound clock and watchdog.",
      .arguments = {tags_argument()},
      .needs = {"harvest"},
      .facts = {"i2c_clock_hz"},
      .run = on_each_tag("init_tag", [](StepContext& step, iso15693::Uid uid, const TagFact& fact) {
        const readout::MasterTag tag = session_of(step).init_tag(uid);
        fact("i2c_clock_hz", tag.i2c_timing().clock_hz());
      })};
}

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
          .facts = {"calibration"},
          .run = on_each_tag("init_sensor", init_sensor)};
}

StepType init_sensor_step() { return init_sensor_step(sensors::shipped()); }

StepType field_off_step() {
  return {
      .name = "field_off",
      .summary = "Turns the field off, which resets every tag. The sequence starts again with `discover`.",
      .undoes = whole_sequence(),
      .run =
          [](StepContext& step) {
            for (bench::ReaderDevice* reader : step.every_device<bench::ReaderDevice>())
              reader->session().field().off();
          },
      .on_every_device = true};
}

}  // namespace cellbench::steps
