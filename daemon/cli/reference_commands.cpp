// These commands print what the declarations say.
#include <algorithm>

#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/command.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::embedded {
std::string_view report_schema();
}

namespace cellbench::cli {
namespace {

int print_reference(const Arguments& arguments) {
  const std::string page = arguments.text("PAGE");
  const auto print_page = [&](std::string_view title, std::string_view whose, const std::string& body) {
    fmt::print("# {}\n\n`cellbench reference {}` writes this page from {} declarations.\n\n{}", title, page,
               whose, body);
  };
  if (page == "steps") {
    print_page("Steps", "the steps'", engine::markdown_reference(catalogue()));
  } else if (page == "bench-keys") {
    print_page("Bench file keys", "their", engine::bench_reference(catalogue()));
  } else if (page == "cell-keys") {
    print_page("Cell file keys", "their", engine::markdown_table(battery::cell_declaration()));
  } else if (page == "man") {
    fmt::print("{}", man_page(program()));
  } else if (page == "bash-completion") {
    fmt::print("{}", bash_completion(program()));
  } else {
    fail(errors::bad_usage,
         "there is no page '{}'. Ask for steps, bench-keys, cell-keys, man or bash-completion.", page);
  }
  return 0;
}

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

Command reference_command() {
  return {.name = "reference",
          .summary = "Print a reference page as Markdown, the man page, or the shell completion",
          .options = {{"PAGE", "", "steps, bench-keys, cell-keys, man or bash-completion", true}},
          .run = print_reference};
}

std::string_view report_schema();
}  // namespace cellbench::cli

namespace cellbench::cli {
namespace {

std::string schema_of(const std::string& kind) {
  if (kind == "scenario") return engine::json_schema(catalogue());
  if (kind == "bench") return engine::bench_json_schema(catalogue());
  if (kind == "cell") return engine::json_schema(battery::cell_declaration());
  if (kind == "report") return std::string(embedded::report_schema());
  fail(errors::bad_usage, "there is no schema '{}'. Ask for scenario, bench, cell or report.", kind);
}

}  // namespace

Command schema_command() {
  return {.name = "schema",
          .summary = "Print the JSON Schema of a kind of file",
          .details =
              "For completion in editors, and for programs that read report.json.\n\n"
              "Example:  cellbench schema scenario > scenario.schema.json",
          .options = {{"KIND", "", "scenario, bench, cell or report", true}},
          .run = [](const Arguments& arguments) {
            fmt::print("{}", schema_of(arguments.text("KIND")));
            return 0;
          }};
}

Command steps_command() {
  return {.name = "steps",
          .summary = "List the steps that scenarios can use, or explain one",
          .options = {{"STEP", "", "Show this step's arguments and metrics"}},
          .run = explain_steps};
}

}  // namespace cellbench::cli
