#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

StepType init_tag_step() {
  return {
      .name = "init_tag",
      .summary = "Confirms that the tag works as an I2C master, with SRAM and a sound clock and watchdog.",
      .arguments = {tags_argument()},
      .needs = {"harvest"},
      .run = on_each_tag("init_tag", [](StepContext& step, iso15693::Uid uid, const TagFact& fact) {
        const readout::MasterTag tag = session_of(step).init_tag(uid);
        fact("i2c_clock_hz", tag.i2c_timing().clock_hz());
      })};
}

}  // namespace cellbench::steps
