#include "daemon/readout/steps/raw/guards.hpp"
#include "daemon/readout/steps/wired/wired.hpp"

namespace cellbench::steps {
namespace {

std::size_t wired_read_size(const Value& args) {
  if (args.has("bytes")) return args["bytes"].as<std::size_t>();
  return args.has("equals") ? args["equals"].bytes().size() : ntag5::block_size;
}

void check_wired_read(const Value& args) {
  bench::blame_on(args["block"], [&] {
    ntag5::check_wired_range(wired_area_of(args), args["block"].as<std::size_t>(), wired_read_size(args));
  });
  check_equals_fits(args, wired_read_size(args));
}

void run_wired_read(StepContext& step) {
  const Value& args = step.args();
  ntag5::WiredTag tag = wired_tag_of(step);
  Bytes data;
  time_wired_transfers(step, wired_read_size(args), [&] {
    data = tag.read(wired_area_of(args), args["block"].as<std::size_t>(), wired_read_size(args));
    require_start(data, args["equals"]);
  });
  step.fact("data", to_hex(data));
  if (data == Bytes(data.size(), UINT8_MAX)) {
    step.warn(
        "Every byte is FF, as it also is if the memory is protected, or the tag waits for power to harvest.");
  }
}

}  // namespace

StepType wired_read_step() {
  return {.name = "wired_read",
          .summary = "Reads a tag through its wired I2C side, which a tag in master mode lacks.",
          .arguments = {wired_area_argument(), wired_block_argument(),
                        schema::integer("bytes", "How many. The default is as many as `equals` has, or 4.", 1,
                                        ntag5::memory_size),
                        equals_argument(ntag5::memory_size), count_argument("How many times.")},
          .metrics = wired_transfer_metrics(),
          .required = {"wired"},
          .check = check_wired_read,
          .run = run_wired_read};
}

}  // namespace cellbench::steps
