#include "daemon/readout/bench/ncx3320_device.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void check_radio_given(const Value& args) {
  if (find_where(bench::radio_settings, [&](const auto& setting) { return args.has(setting.key); }) ==
      nullptr)
    args.fail("this sets nothing. Give `power`, `rx_gain` or `rx_threshold`.");
}

void check_radio_bounds(const Value& args, const bench::DeviceEntry& reader) {
  for (const bench::RadioSetting& setting : bench::radio_settings) {
    const Value& wanted = args[setting.key];
    const Value& bounds = reader.keys["radio"][setting.key];
    if (!wanted.present() || (!bounds.present() && reader.address().is("virtual"))) continue;
    if (!bounds.present()) {
      wanted.fail(
          fmt::format("the reader '{}' has no bounds for this. Give it `radio: {{{}: {{min: ..., max: "
                      "...}}}}` in the bench file.",
                      reader.name, setting.key));
    }
    if (wanted.integer() < bounds["min"].integer() || wanted.integer() > bounds["max"].integer()) {
      wanted.fail(fmt::format("{} is outside the bounds of `{}`, {} to {}, at {}.", wanted.integer(),
                              setting.key, bounds["min"].integer(), bounds["max"].integer(),
                              bounds.position().text()));
    }
  }
}

void check_radio_on_bench(const Value& args, const bench::BenchFile& file) {
  const std::string name = args.has("device") ? args["device"].items().front().text() : "";
  const bench::DeviceEntry* const reader = file.find_device(bench::ReaderDevice::interface, name);
  if (reader != nullptr && reader->driver->keys.name == "ncx3320") check_radio_bounds(args, *reader);
}

void run_set_radio(StepContext& step) {
  bench::Ncx3320Device& reader = bench::Ncx3320Device::of(reader_of(step));
  check_radio_bounds(step.args(), reader.entry());
  ncx3320::Antenna antenna = reader.antenna();
  for (const bench::RadioSetting& setting : bench::radio_settings) {
    if (step.args().has(setting.key)) (antenna.*setting.set)(step.args()[setting.key].as<unsigned>());
  }
  reader.set_antenna(antenna);
  step.fact("registers", fmt::format("TxAmp {:02X}, DrvCon {:02X}, RxThreshold {:02X}, RxAna {:02X}",
                                     antenna.tx_amp, antenna.drv_con, antenna.rx_threshold, antenna.rx_ana));
  // A tag that only now has enough power needs the time that follows field on.
  if (reader.air().field_is_on()) step.sleep(reader.config().chip.field_guard);
  if (reader.simulation() != nullptr &&
      bench::virtual_keys(step.bench().file(), reader.entry())["field"]["edge"].is("sharp"))
    step.warn(
        "This virtual field ignores the reader's settings. Give it `virtual: {field: {edge: gradual}}`.");
}

}  // namespace

StepType set_radio_step() {
  return {.name = "set_radio",
          .summary =
              "Sets an NCx3320's power and receiver until the scenario ends, within the bounds under the "
              "reader's `radio` in the bench file.",
          .arguments = mapped(bench::radio_settings,
                              [](const bench::RadioSetting& setting) {
                                return schema::integer(setting.key, setting.help, 0, setting.max);
                              }),
          .required = {"reader"},
          .check = check_radio_given,
          .check_on_bench = check_radio_on_bench,
          .facts = {"registers"},
          .run = run_set_radio};
}

}  // namespace cellbench::steps
