#include "daemon/controller/steps/offvehicle/pack_link.hpp"

namespace cellbench::steps {
namespace {

constexpr std::uint8_t auto_standby = 0x01;
/// 3.0 V at 2.7 mA, on demand: enough for the tag and the bus's pull-ups.
constexpr std::uint8_t harvest_for_bus = 0x34;
constexpr std::uint8_t reset_register = 0xAA, reset_code = 0xE7;

void run_offvehicle_tag(StepContext& step) {
  bench::Bench& bench = step.bench();
  const readout::AuthenticatedTag tag = session_of(step).authenticated("offvehicle_tag", named_uid(step));
  ntag5::Tag& chip = tag.chip();
  const ntag5::Configuration before = chip.read_configuration();
  ntag5::Configuration after = before;
  after.config[0] |= auto_standby;
  after.config[1] = listening_config_1;
  after.harvesting[0] = harvest_for_bus;
  after.harvesting[2] = listening_event;
  const bool config_differs = after.config != before.config;
  const bool harvesting_differs = after.harvesting != before.harvesting;
  if (config_differs || harvesting_differs) {
    if (!may_configure_tags(bench.file())) {
      fail(errors::tag_not_configured,
           "Tag {} needs {} in block 37h and {} in 3Dh. "
           "Set `configure_tags: true` in the bench file to have them written.",
           tag.uid().to_string(), to_hex(after.config, " "), to_hex(after.harvesting, " "));
    }
    step.fact("configured_uid", tag.uid().to_string());
    step.fact("configured_blocks",
              std::vector{fmt::format("37: {} -> {}", to_hex(before.config), to_hex(after.config)),
                          fmt::format("3D: {} -> {}", to_hex(before.harvesting), to_hex(after.harvesting))});
    step.sync();
    if (harvesting_differs) chip.write_config(ntag5::block::harvesting, after.harvesting);
    if (config_differs) chip.write_config(ntag5::block::config, after.config);
    // Cycling the field does not restart a tag that has VCC. This does, and so gets no reply.
    chip.try_write_config(reset_register, {reset_code});
    session_of(step).rest();
  }
  step.metric("blocks_written").add(0, (config_differs ? 1 : 0) + (harvesting_differs ? 1 : 0));
}

}  // namespace

StepType offvehicle_tag_step() {
  return {.name = "offvehicle_tag",
          .summary = "Sets a tag's EEPROM for pass-through to a controller. It is needed once for each tag.",
          .arguments = {uid_argument()},
          .metrics = {{"blocks_written", "", "Only those that differ are."}},
          .needs = {"authenticate"},
          .facts = {"configured_uid", "configured_blocks"},
          .run = run_offvehicle_tag};
}

}  // namespace cellbench::steps
