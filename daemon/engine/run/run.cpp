#include "daemon/engine/run/run.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/runner.hpp"
#include "daemon/engine/scenario/name_check.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::bench {
namespace {

/// A device that the bench lacks is a missing capability, and skips the scenario. A slip in its name is
/// refused.
void check_step_devices(const engine::Step& step, const BenchFile& file) {
  const engine::StepType& type = *step.type;
  if (type.interfaces.empty()) return;
  std::vector<std::string> unnamed = type.interfaces;
  const std::vector<std::string> names =
      mapped(file.devices(), [](const DeviceEntry& each) { return engine::lower_case(each.name); });
  for (const std::string& name : step.devices) {
    if (const auto found = std::ranges::find(names, name); found != names.end()) {
      const Driver& driver = *file.devices()[found - names.begin()].driver;
      if (std::erase(unnamed, driver.interface) > 0) continue;
      step.args["device"].fail(fmt::format("'{}' is a {}, which {} cannot use here. Name one `{}`.", name,
                                           driver.noun, type.name,
                                           engine::joined(type.interfaces, "` and one `")));
    }
    const auto meant = engine::likely_meant(name, names);
    if (!meant || engine::is_digit(name.back())) return;
    step.args["device"].fail(
        fmt::format("the bench has no device {}. Did you mean '{}'?", engine::quote(name), *meant));
  }
  for (const std::string& interface : unnamed) {
    const bool needed = type.interfaces.size() == 1 || std::ranges::count(type.required, interface) > 0;
    if (needed && !type.on_every_device && file.devices(interface).size() > 1)
      blame_on(step.args, [&] { file.device(interface); });
  }
}

/// Gives the bench's name, and the address of each device that every scenario opens.
reports::KeyValues description_of(const BenchFile& file) {
  reports::KeyValues description{{"name", file.name()}};
  for (const Driver& driver : file.catalogue().drivers) {
    if (driver.life != Driver::Life::whole_run) continue;
    if (driver.has_short_form && file.devices(driver.interface).empty())
      description.emplace_back(driver.address_key, "none");
    for (const DeviceEntry& entry : file.devices()) {
      if (entry.driver == &driver && entry.address().present())
        description.emplace_back(entry.report_key(driver.address_key), entry.address().text());
    }
  }
  return description;
}

}  // namespace

void check_on_bench(const std::vector<engine::Scenario>& scenarios, const BenchFile& file) {
  const BenchFile base = file.is_virtual() ? file : BenchFile(file.catalogue());
  const auto check_step = [&](const engine::Step& step) {
    check_step_devices(step, file);
    for (const Section& section : file.catalogue().sections) {
      if (section.check_step && !step.args.pending()) section.check_step(step.args, file);
    }
    const bool can_check = !step.args.pending() || (step.type->checks_pending && step.has_known_types);
    if (step.type->check_on_bench && can_check) step.type->check_on_bench(step.args, file);
  };
  for (const engine::Scenario& scenario : scenarios) {
    std::string checked_setup;
    engine::for_each_point(scenario, [&](const engine::Scenario& point) {
      // The points of most sweeps share one set-up, which is then checked once.
      const std::string setup = engine::to_yaml(point.setup);
      if (std::exchange(checked_setup, setup) != setup && !point.setup.children.empty())
        base.with(point.setup);
    });
    engine::check_names(scenario, &file, check_step);
  }
}

const reports::RunResult& run(const std::vector<engine::Scenario>& scenarios, const BenchFile& file,
                              std::uint64_t seed, reports::Recorder& recorder, StopFlag& stop, Tap* tap,
                              const StopCause& stop_cause) {
  const Instant start = steady_now();
  reports::Source source = file.is_virtual() ? reports::Source::virtual_bench : equipment_source();
  // Only the use of a real device makes a run `hardware`.
  if (source == reports::Source::hardware) source = reports::Source::none;
  if (tap != nullptr) {
    tap->watch(recorder);
    if (tap->replaying()) source = reports::Source::replay;
  }
  recorder.begin_run({.source = source, .seed = seed, .bench = description_of(file)});
  reports::RunOutcome outcome;
  try {
    Bench bench(file, seed, stop, recorder, tap);
    engine::Runner runner(bench, stop);
    for (const engine::Scenario& scenario : scenarios) run_file(scenario, bench, runner);
  } catch (const Error& error) {
    outcome.error = reports::failure_of(error);
  }
  try {
    if (tap != nullptr) tap->finish();
  } catch (const Error& error) {
    if (!outcome.error) outcome.error = reports::failure_of(error);
  }
  outcome.signal = stop.signal();
  if (const auto cause = outcome.signal != 0 && stop_cause ? stop_cause() : std::nullopt)
    recorder.explain_stop(reports::failure_of(*cause));
  outcome.wall_time = steady_now() - start;
  return recorder.end_run(outcome);
}

}  // namespace cellbench::bench
