#include "daemon/readout/steps/sequence/series.hpp"
#include "daemon/readout/steps/wired/wired.hpp"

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
          .run = [&table](StepContext& step) {
            const sensors::Sensor& sensor = named_sensor(table, step.args());
            auto probe = std::make_unique<WiredProbe>();
            probe->sampler = wired_sampler_of(step, sensor, sampling_of(step.args()));
            Series(step, sensor, std::move(probe)).run();
          }};
}

StepType wired_measure_step() { return wired_measure_step(sensors::shipped()); }

}  // namespace cellbench::steps
