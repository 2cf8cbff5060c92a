#include "daemon/readout/steps/wired/wired.hpp"

namespace cellbench::steps {

std::unique_ptr<sensors::Sampler> wired_sampler_of(StepContext& step, const sensors::Sensor& sensor,
                                                   sensors::Sampling sampling) {
  bus::I2cBus& bus = step.device<bench::WiredDevice>().bus();
  sensor.check_identity(bus);
  return sensor.sampler(bus, step.bench().clock(), step.bench().ledger(), sensor.read_calibration(bus),
                        sampling);
}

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

std::vector<engine::MetricType> wired_transfer_metrics() {
  return {{"transfer_time", "ms", "For all the bytes."}, {"throughput", "B/s", "The bytes over that time."}};
}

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

}  // namespace cellbench::steps
