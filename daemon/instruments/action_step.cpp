#include <cstring>

#include "daemon/engine/feature.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/host/child_process.hpp"
#include "daemon/instruments/actions_section.hpp"
#include "hil_adapters/base/host_time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode action_failed{"action_failed", Blame::bench};
}

namespace cellbench::steps {
namespace {

std::string last_line_of(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
  return std::string(engine::trimmed(text.substr(text.rfind('\n') + 1)));
}

ExitStatus await_program(ChildProcess& program, const bench::ActionCall& call, StepContext& step) {
  const auto start = steady_now();
  const Duration left = step.time_left().value_or(Duration::max());
  for (;; step.checkpoint()) {
    if (const std::optional<ExitStatus> status = program.wait(5ms)) return *status;
    const Duration spent = steady_now() - start;
    // A virtual clock has not seen this time pass. Sleeping lets its time-out end the step.
    if (spent > left) step.sleep(spent);
    if (spent > call.timeout) {
      fail(errors::action_failed,
           "{} still ran after {:g} s, and was ended. If it needs longer, raise its timeout in the bench "
           "file.",
           call.name, to_seconds(call.timeout));
    }
  }
}

void run_action(StepContext& step) {
  const bench::ActionCall call = bench::action_call(step.bench().file(), step.args());
  step.fact("action", call.name);
  const auto error = [&](int number) {
    return Error(errors::action_failed,
                 fmt::format("cannot run '{}': {}. The bench file's command is a list of words, the program "
                             "first: on PATH, or by a path from that file's folder.",
                             call.command[0], std::strerror(number)));
  };
  ChildProcess program({.command = call.command,
                        .error = error,
                        .folder = call.folder,
                        .output_bytes_max = 1000,
                        .grace = 2s});
  if (const auto [code, signal] = await_program(program, call, step); code != 0) {
    const std::string said = last_line_of(program.errors().empty() ? program.output() : program.errors());
    fail(errors::action_failed, "{} ended with {} {}{}{}", call.name, signal != 0 ? "signal" : "exit status",
         signal != 0 ? signal : code, said.empty() ? "." : ": ", said);
  }
  const std::string line = last_line_of(program.output());
  try {
    const double value = engine::parse_number(line);
    step.metric("value").add(0, value);
  } catch (const engine::BadText&) {
    if (!line.empty()) step.fact("output", line);
  }
}

}  // namespace

StepType action_step() {
  return {.name = "action",
          .summary =
              "Runs an outside program that the bench file declares under `actions`. A bench without it "
              "skips the scenario.",
          .arguments = {schema::text("name", "The action's name in the bench file.").required(),
                        schema::map("with", "Values for the arguments that it declares.", schema::text())},
          .metrics = {{"value", "", "The last line that the program printed, if that is a number."}},
          .required_for = [](const Value& args) { return bench::action_capability(args["name"].text()); },
          .check_on_bench = bench::check_action,
          .facts = {"action", "output"},
          .run = run_action,
          .wall_clock = true,
          .checks_pending = true};
}

}  // namespace cellbench::steps
