#include <algorithm>

#include "daemon/cli/command.hpp"
#include "daemon/cli/features.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::cli {
namespace {

int explain_steps(const Arguments& arguments) {
  std::vector<engine::StepType> all = catalogue().steps;
  std::ranges::sort(all, {}, &engine::StepType::name);
  if (!arguments.has("STEP")) {
    for (const engine::StepType& step : all) {
      const std::size_t sentence_end = step.summary.find(". ");
      fmt::print("{:<20}{}\n", step.name,
                 sentence_end == std::string::npos ? step.summary : step.summary.substr(0, sentence_end + 1));
    }
    return 0;
  }
  const std::string name = arguments.text("STEP");
  const auto found =
      std::ranges::find_if(all, [&](const auto& step) { return engine::same_word(step.name, name); });
  if (found == all.end()) {
    const auto meant = engine::likely_meant(name, mapped(all, &engine::StepType::name));
    fail(errors::bad_usage, "there is no step {}. {}", engine::quote(name),
         meant ? fmt::format("Did you mean '{}'?", *meant) : "`cellbench steps` lists them.");
  }
  fmt::print("{}", engine::help_text(*found));
  return 0;
}

}  // namespace

Command steps_command() {
  return {.name = "steps",
          .summary = "List the steps that scenarios can use, or explain one",
          .options = {{"STEP", "", "Show this step's arguments and metrics"}},
          .run = explain_steps};
}

}  // namespace cellbench::cli
