#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/command.hpp"
#include "daemon/cli/features.hpp"

namespace cellbench::embedded {
std::string_view report_schema();
}  // namespace cellbench::embedded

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

}  // namespace cellbench::cli
