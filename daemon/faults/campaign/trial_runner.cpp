#include "daemon/faults/campaign/trial_runner.hpp"

#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <utility>

#include "daemon/engine/run/runner.hpp"
#include "daemon/faults/campaign/audit.hpp"
#include "daemon/faults/campaign/result.hpp"
#include "reports/writers.hpp"

namespace cellbench::campaign {
namespace {

/// Why a fault of this kind may be the documented cause of the finding.
Escape excuse_for(const Finding& finding, faults::Kind kind) {
  using enum faults::Kind;
  if (finding.check != Check::wrong_value) return Escape::none;
  if (kind == miso_error || kind == mosi_error) return Escape::spi_error;
  if (!finding.sensor_was_read) return Escape::none;
  if (kind == stuck_value) return Escape::stuck_sensor;
  if (kind == wrong_calibration) return Escape::wrong_calibration;
  if (kind == i2c_bit_flip) return Escape::i2c_error;
  const bool loses_a_write =
      kind == sensor_nak || kind == data_nak || kind == bus_held || kind == sensor_brown_out;
  return loses_a_write && finding.verify == "last" ? Escape::verify_last : Escape::none;
}

/// The first that is not a missed limit.
std::optional<reports::Failure> first_error(const reports::RunResult& result) {
  for (const reports::ScenarioResult& scenario : result.scenarios) {
    for (const reports::StepResult& step : scenario.steps) {
      if (step.outcome.error && !step.expected) return step.outcome.error;
    }
    if (scenario.error) return scenario.error;
    if (!scenario.info.skip_reason.empty()) {
      return reports::Failure{std::string(errors::nothing_ran.name),
                              "it is skipped: " + scenario.info.skip_reason};
    }
  }
  return result.error;
}

}  // namespace

struct TrialRunner::Run {
  Outcome outcome;
  std::vector<Finding> findings;
};

TrialRunner::Run TrialRunner::run(const Trial& trial) const {
  const engine::Scenario scenario = subject_.scenario_for(trial);
  StopFlag stop;
  reports::Recorder recorder;
  bench::Bench bench(subject_.bench(), trial.seed, stop, recorder);
  Audit audit(bench);
  recorder.add_observer(audit);
  recorder.begin_run({.seed = trial.seed});
  engine::Runner runner(bench, stop);
  run_file(scenario, bench, runner);
  const reports::RunResult& result = recorder.end_run({});

  Run run{{.struck = audit.struck(), .values_checked = audit.values_checked(), .extent = audit.extent()},
          audit.findings()};
  run.outcome.unchecked_steps.set(audit.unchecked_steps());
  if (audit.unverified_was_wrong()) run.outcome.escape = Escape::verify_none;
  if (const auto error = first_error(result)) {
    run.outcome.error.set(error->code);
    run.outcome.detail.set(error->message);
    if (error->code == errors::internal_error.name) run.findings.push_back({Check::crash, error->message});
  }
  const std::filesystem::path report = scratch_ / fmt::format("{}.json", getpid());
  reports::write_report_json(result, report);
  if (std::string problem = report_problem(report, to_string(result.verdict)); !problem.empty()) {
    run.findings.push_back({Check::bad_report, std::move(problem)});
  }
  std::filesystem::remove(report);
  return run;
}

Outcome TrialRunner::examine(const Trial& trial) const {
  const std::clock_t start = std::clock();
  Run latest = run(trial);
  Outcome outcome = latest.outcome;
  for (Trial rest = trial; !latest.findings.empty(); latest = run(rest)) {
    Escape excuse = Escape::none;
    auto culprit = rest.faults.end();
    for (const Finding& finding : latest.findings) {
      // Of several that may be to blame, the one that is likeliest to be.
      culprit = std::ranges::min_element(rest.faults, {}, [&](const FaultStep& fault) {
        const Escape each = excuse_for(finding, fault.kind);
        return std::pair(each == Escape::none, each);
      });
      excuse = culprit == rest.faults.end() ? Escape::none : excuse_for(finding, culprit->kind);
      if (excuse != Escape::none) continue;
      outcome.failed = finding.check;
      outcome.escape = Escape::none;
      outcome.detail.set(finding.detail);
      return outcome;
    }
    outcome.escape = excuse;
    rest.faults.erase(culprit);
  }
  outcome.cpu_time = from_seconds(static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  return outcome;
}

}  // namespace cellbench::campaign
