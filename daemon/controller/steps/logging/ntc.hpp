#pragma once

#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {

std::vector<engine::MetricType> ntc_metrics();
/// Records those metrics, and returns the temperature that a cell controller would read, if it is in range.
std::optional<double> record_ntc(StepContext& step, std::uint64_t iteration, const mcu::NtcStatus& status);

}  // namespace cellbench::steps
