// These steps read and write a tag's memory through its wired side.
#include "daemon/readout/bench/wired_device.hpp"
#include "daemon/readout/steps/raw/guards.hpp"
#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"

namespace cellbench::steps {
namespace {

/// Returns the tag at the bench file's `wired.tag_address`.
ntag5::WiredTag wired_tag_of(StepContext& step) {
  auto& wired = step.device<bench::WiredDevice>();
  return {wired.bus(), step.bench().clock(), wired.clock_hz(), wired.tag_address()};
}

engine::Schema wired_area_argument() {
  return schema::choice("area", "User memory, SRAM, configuration blocks or session registers.",
                        {"memory", "sram", "config", "registers"})
      .with_default("memory");
}

engine::Schema wired_block_argument() {
  constexpr std::int64_t last_block = ntag5::memory_size / ntag5::block_size - 1;
  return schema::integer("block",
                         "The first block of 4 bytes, numbered as over NFC: registers start at 0xA0.", 0,
                         last_block)
      .with_default("0");
}

ntag5::WiredArea wired_area_of(const Value& args) {
  if (args["area"].is("sram")) return ntag5::WiredArea::sram;
  if (args["area"].is("config")) return ntag5::WiredArea::config;
  return args["area"].is("registers") ? ntag5::WiredArea::registers : ntag5::WiredArea::memory;
}

/// Runs `transfer` as often as `count` says, and fills the transfer metrics.
void time_wired_transfers(StepContext& step, std::size_t size, const std::function<void()>& transfer) {
  engine::Metric& transfer_time = step.metric("transfer_time");
  engine::Metric& throughput = step.metric("throughput");
  repeat(step, [&](std::uint64_t iteration) {
    const Duration start = step.bench().clock().now();
    transfer();
    const Duration took = step.bench().clock().now() - start;
    transfer_time.add(iteration, to_ms(took));
    throughput.add(iteration, static_cast<double>(size) / to_seconds(took));
  });
}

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

StepType wired_read_step() {
  return {.name = "wired_read",
          .summary = "Reads a tag through its wired I2C side, which a tag in master mode lacks.",
          .arguments = {wired_area_argument(), wired_block_argument(),
                        schema::integer("bytes", "How many. The default is as many as `equals` has, or 4.", 1,
                                        ntag5::memory_size),
                        equals_argument(ntag5::memory_size), count_argument("How many times.")},
          .metrics = transfer_metrics(),
          .required = {"wired"},
          .check = check_wired_read,
          .facts = {"data"},
          .run = run_wired_read};
}

StepType wired_write_step() {
  return {.name = "wired_write",
          .summary =
              "Writes to a tag through its wired I2C side, and reads EEPROM back. Of the configuration it "
              "writes only blocks 37h and 3Ch to 3Eh, with `configure_tags`, and saves what they held.",
          .arguments =
              {schema::bytes("data", "Whole blocks, except for registers.", 1, ntag5::memory_size).required(),
               wired_area_argument(), wired_block_argument(), count_argument("How many times.")},
          .metrics = transfer_metrics(),
          .required = {"wired"},
          .check = check_wired_data,
          .facts = {"before"},
          .run = run_wired_write};
}

}  // namespace cellbench::steps
