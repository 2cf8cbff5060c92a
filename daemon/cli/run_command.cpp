#include "daemon/cli/run_options.hpp"
#include "daemon/engine/run/run.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "daemon/traces/capture.hpp"
#include "reports/recorder.hpp"
#include "reports/terminal.hpp"

namespace cellbench::cli {
namespace {

std::unique_ptr<traces::Capture> chosen_capture(const Arguments& arguments, const bench::BenchFile& file,
                                                StopFlag& stop) {
  for (const char* option : {"--record", "--replay", "--trace"}) {
    if (arguments.has(option)) traces::check_capturable(file, option);
  }
  if (!arguments.has("--replay")) {
    if (!arguments.has("--trace") && !arguments.has("--record")) return nullptr;
    return std::make_unique<traces::Capture>(std::nullopt, stop);
  }
  const std::string recording = arguments.text("--replay");
  const std::filesystem::path replaced =
      std::filesystem::path(arguments.text("--out")) / traces::recording_name;
  if (std::error_code absent;
      arguments.has("--out") && std::filesystem::equivalent(recording, replaced, absent)) {
    fail(errors::bad_usage, "the results would replace the recording {}. Choose another folder with --out.",
         recording);
  }
  return std::make_unique<traces::Capture>(recording, stop);
}

int run_scenarios(const Arguments& arguments) {
  const reports::KeyValues meta = chosen_meta(arguments);
  const bench::BenchFile file = chosen_bench(arguments);
  const std::vector<engine::Scenario> scenarios = chosen_scenarios(arguments);
  bench::check_on_bench(scenarios, file);
  engine::allow_asking();
  StopFlag& stop = stop_on_signals();
  const std::unique_ptr<traces::Capture> capture = chosen_capture(arguments, file, stop);
  std::uint64_t seed = chosen_seed(arguments);
  if (capture && !arguments.has("--seed")) seed = capture->recorded_seed().value_or(seed);

  const std::filesystem::path folder = prepared_folder(arguments);
  if (arguments.has("--trace")) capture->trace(folder);
  if (arguments.has("--record")) capture->record(folder);
  reports::TerminalProgress progress;
  reports::Recorder recorder(folder);
  recorder.set_meta(meta);
  recorder.add_observer(progress);
  const reports::RunResult& result = bench::run(scenarios, file, seed, recorder, stop, capture.get());
  try {
    recorder.write_reports();
  } catch (const Error&) {
    print_summary(result, recorder.folder());
    throw;
  }
  return print_summary(result, recorder.folder());
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .summary = "Run scenarios on a bench and write their reports",
      .details =
          "All files are checked before any hardware is touched. Ctrl-C turns the field off and still\n"
          "writes the reports. `cellbench steps` lists what a scenario can do.\n\n"
          "Example:  cellbench run scenarios/timing/readout.yaml --set samples=1000 --out results/first",
      .options = {scenarios_option,
                  bench_option,
                  out_option,
                  overwrite_option,
                  seed_option,
                  set_option,
                  answer_option,
                  meta_option,
                  tag_option,
                  exclude_tag_option,
                  name_option,
                  trace_option,
                  {"--record", "", "Also write adapter.rec, for --replay"},
                  {"--replay", "FILE", "Take the adapter's answers from a recording, and touch no hardware"}},
      .run = run_scenarios};
}

}  // namespace cellbench::cli
