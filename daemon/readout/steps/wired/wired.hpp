// What the steps on the wired I2C bus have in common.
#pragma once

#include "daemon/readout/steps/steps.hpp"
#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"

namespace cellbench::steps {

/// The tag at the bench file's `wired.tag_address`.
ntag5::WiredTag wired_tag_of(StepContext& step);

engine::Schema wired_area_argument();
engine::Schema wired_block_argument();
ntag5::WiredArea wired_area_of(const Value& args);

std::vector<engine::MetricType> wired_transfer_metrics();
/// Runs `transfer` as often as `count` says, and fills those metrics.
void time_wired_transfers(StepContext& step, std::size_t size, const std::function<void()>& transfer);

}  // namespace cellbench::steps
