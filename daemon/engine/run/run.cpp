#include "daemon/engine/run/run.hpp"

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/run/runner.hpp"
#include "daemon/instruments/actions_section.hpp"
#include "daemon/traces/capture.hpp"

namespace cellbench::bench {

void check_setups(const std::vector<engine::Scenario>& scenarios, const BenchFile& file) {
  const BenchFile base = file.is_virtual() ? file : BenchFile();
  for (const engine::Scenario& scenario : scenarios) {
    engine::for_each_point(scenario, [&](const engine::Scenario& point) { base.with(point.setup); });
  }
  check_actions(scenarios, file);
}

void check_recordable(const BenchFile& file, std::string_view option) {
  const std::optional<WiredConfig> wired = wired_config(file);
  if (!reader_config(file).spidev && (!wired || wired->node.empty())) return;
  fail(errors::bad_usage,
       "{} works on the bytes to and from an FTDI adapter, and bench '{}' has a bus behind a device node. "
       "--trace "
       "works there.",
       option, file.name());
}

const reports::RunResult& run(const std::vector<engine::Scenario>& scenarios, const BenchFile& file,
                              std::uint64_t seed, reports::Recorder& recorder, StopFlag& stop,
                              traces::Capture* capture) {
  const auto start = std::chrono::steady_clock::now();
  reports::Source source = file.is_virtual() ? reports::Source::virtual_bench : reports::Source::hardware;
  if (capture != nullptr) {
    capture->watch(recorder);
    if (capture->replaying()) source = reports::Source::replay;
  }
  recorder.begin_run({.source = source,
                      .seed = seed,
                      .bench = {{"name", file.name()}, {"adapter", file["reader"]["adapter"].text()}}});
  reports::RunOutcome outcome;
  try {
    Bench bench(file, seed, stop, recorder, capture);
    engine::run(scenarios, bench, recorder, stop);
  } catch (const Error& error) {
    outcome.error = reports::failure_of(error);
  }
  try {
    if (capture != nullptr) capture->finish();
  } catch (const Error& error) {
    if (!outcome.error) outcome.error = reports::failure_of(error);
  }
  outcome.signal = stop.signal();
  outcome.wall_time = std::chrono::steady_clock::now() - start;
  return recorder.end_run(outcome);
}

}  // namespace cellbench::bench
