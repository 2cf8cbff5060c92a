#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {
namespace {

void run_wired_measure(StepContext& step) {
  bench::Station& station = bench_of(step).station();
  const bmp180::Sampling sampling{.pressure = step.args()["pressure"].boolean(),
                                  .oversampling = step.args()["oversampling"].as<int>()};
  bus::I2cBus& bus = station.wired();
  bmp180::Sampler sampler(bus, station.clock(), station.ledger(), bmp180::identify(bus), sampling);
  engine::Metric& temperature = step.metric("temperature");
  engine::Metric* const pressure = sampling.pressure ? &step.metric("pressure") : nullptr;
  engine::Metric& sample_time = step.metric("sample_time");
  repeat(step, [&](std::uint64_t iteration) {
    const Duration start = station.clock().now();
    const bmp180::Reading reading = sampler.sample();
    sample_time.add(iteration, to_ms(station.clock().now() - start));
    temperature.add(iteration, reading.temperature_degc);
    if (pressure != nullptr) pressure->add(iteration, *reading.pressure_pa);
  });
}

}  // namespace

StepType wired_measure_step() {
  return {.name = "wired_measure",
          .summary = "Identifies the BMP180 on the wired I2C bus and takes samples from it.",
          .arguments = {count_argument("How many samples."),
                        schema::boolean("pressure", "Whether to measure pressure too.").with_default("false"),
                        schema::integer("oversampling", "Of the pressure.", 0, bmp180::max_oversampling)
                            .with_default("0")},
          .metrics = {{"temperature", "degC", "The sensor's temperature."},
                      {"pressure", "Pa", "Only with `pressure: true`."},
                      {"sample_time", "ms", "From starting a sample to having it."}},
          .required = {"wired"},
          .run = run_wired_measure};
}

}  // namespace cellbench::steps
