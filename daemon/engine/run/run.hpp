#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::bench {

/// Refuses with `bad_file`, before the run starts, a scenario whose own set-up or steps do not suit the
/// bench.
void check_on_bench(const std::vector<engine::Scenario>& scenarios, const BenchFile& file);

/// This is asked once a run has been stopped, and may know why.
using StopCause = std::function<std::optional<Error>()>;

/// Does a whole run, from opening the bench to the journal's last line. Whatever goes wrong on the bench is
/// in the result, which belongs to `recorder`.
const reports::RunResult& run(const std::vector<engine::Scenario>& scenarios, const BenchFile& file,
                              std::uint64_t seed, reports::Recorder& recorder, StopFlag& stop,
                              Tap* tap = nullptr, const StopCause& stop_cause = {});

}  // namespace cellbench::bench
