#pragma once

#include <vector>

#include "daemon/engine/scenario/scenario.hpp"
#include "hil_adapters/base/stop.hpp"
#include "reports/recorder.hpp"

namespace cellbench::engine {

/// Runs the scenarios in order and records all that happens, failures and a stop included. The caller
/// starts and finishes the recording. It throws only if the recorder does, after Rig::end_scenario.
/// `stop` holds its signal again on return.
void run(const std::vector<Scenario>& scenarios, Rig& rig, reports::Recorder& recorder, StopFlag& stop);

}  // namespace cellbench::engine
