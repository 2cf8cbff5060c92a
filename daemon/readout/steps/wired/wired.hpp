// The steps on the wired I2C bus have these in common.
#pragma once

#include "daemon/readout/bench/wired_device.hpp"
#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"

namespace cellbench::steps {

/// Checks that the sensor is on the wired bus, and reads its calibration.
std::unique_ptr<sensors::Sampler> wired_sampler_of(StepContext& step, const sensors::Sensor& sensor,
                                                   sensors::Sampling sampling);
/// Returns the tag at the bench file's `wired.tag_address`.
ntag5::WiredTag wired_tag_of(StepContext& step);

engine::Schema wired_area_argument();
engine::Schema wired_block_argument();
ntag5::WiredArea wired_area_of(const Value& args);

std::vector<engine::MetricType> wired_transfer_metrics();
/// Runs `transfer` as often as `count` says, and fills those metrics.
void time_wired_transfers(StepContext& step, std::size_t size, const std::function<void()>& transfer);

}  // namespace cellbench::steps
