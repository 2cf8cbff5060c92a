#pragma once

#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "hil_adapters/base/stop.hpp"
#include "reports/recorder.hpp"

namespace cellbench::traces {
class Capture;
}

namespace cellbench::bench {

/// Lays each scenario's own set-up over the bench file, to refuse a bad one before the run starts.
void check_setups(const std::vector<engine::Scenario>& scenarios, const BenchFile& file);

/// Fails with `bad_usage` unless every bus is behind an MPSSE, whose bytes are what `option` works on.
void check_recordable(const BenchFile& file, std::string_view option);

/// A whole run, from opening the bench to the journal's last line. Whatever goes wrong on the bench is in
/// the result, which belongs to `recorder`.
const reports::RunResult& run(const std::vector<engine::Scenario>& scenarios, const BenchFile& file,
                              std::uint64_t seed, reports::Recorder& recorder, StopFlag& stop,
                              traces::Capture* capture = nullptr);

}  // namespace cellbench::bench
