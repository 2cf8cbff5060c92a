#include "daemon/readout/bench/wired_device.hpp"
#include "daemon/readout/steps/sequence/series.hpp"

namespace cellbench::steps {
namespace {

struct WiredProbe final : readout::Probe {
  readout::Measurement sample() override { return {sampler->sample()}; }
  std::unique_ptr<sensors::Sampler> sampler;
};

}  // namespace

StepType wired_measure_step(const sensors::Table& table) {
  return {.name = "wired_measure",
          .summary = "Identifies the sensor on the wired I2C bus and takes samples from it.",
          .arguments = series_arguments({sensor_argument(table)}),
          .metrics = series_metrics(table, {}),
          .required = {"wired"},
          .check = check_series,
          .run =
              [&table](StepContext& step) {
                const sensors::Sensor& sensor = named_sensor(table, step.args());
                auto probe = std::make_unique<WiredProbe>();
                bus::I2cBus& bus = step.device<bench::WiredDevice>().bus();
                sensor.check_identity(bus);
                probe->sampler = sensor.sampler(bus, step.bench().clock(), step.bench().ledger(),
                                                sensor.read_calibration(bus), sampling_of(step.args()));
                Series(step, sensor, std::move(probe)).run();
              },
          .planned_seconds = series_seconds};
}

StepType wired_measure_step() { return wired_measure_step(sensors::shipped()); }

}  // namespace cellbench::steps
