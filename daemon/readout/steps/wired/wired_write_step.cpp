#include "daemon/readout/steps/raw/guards.hpp"
#include "daemon/readout/steps/wired/wired.hpp"

namespace cellbench::steps {
namespace {

void check_wired_data(const Value& args) {
  bench::blame_on(args["data"], [&] {
    ntag5::check_wired_write(wired_area_of(args), args["block"].as<std::size_t>(), args["data"].bytes());
  });
}

void run_wired_write(StepContext& step) {
  const ntag5::WiredArea area = wired_area_of(step.args());
  const auto block = step.args()["block"].as<std::size_t>();
  const Bytes& data = step.args()["data"].bytes();
  ntag5::WiredTag tag = wired_tag_of(step);
  if (area == ntag5::WiredArea::config) {
    require_configure_tags(step.bench().file());
    step.fact("before", to_hex(tag.read(area, block, data.size())));
    step.sync();
  }
  time_wired_transfers(step, data.size(), [&] { tag.write(area, block, data); });
}

}  // namespace

StepType wired_write_step() {
  return {.name = "wired_write",
          .summary =
              "Writes to a tag through its wired I2C side, and reads EEPROM back. Of the configuration it "
              "writes only blocks 37h and 3Ch to 3Eh, with `configure_tags`, and saves what they held.",
          .arguments =
              {schema::bytes("data", "Whole blocks, except for registers.", 1, ntag5::memory_size).required(),
               wired_area_argument(), wired_block_argument(), count_argument("How many times.")},
          .metrics = wired_transfer_metrics(),
          .required = {"wired"},
          .check = check_wired_data,
          .run = run_wired_write};
}

}  // namespace cellbench::steps
