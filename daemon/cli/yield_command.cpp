#include <cstdio>

#include "daemon/cli/command.hpp"
#include "daemon/cli/output_options.hpp"
#include "reports/meta.hpp"
#include "reports/yield/yield.hpp"

namespace cellbench::cli {
namespace {

int report_yield(const Arguments& arguments) {
  const std::string csv_path = arguments.text("--csv");
  const std::string json_path = arguments.text("--json");
  if (!csv_path.empty() && csv_path == json_path)
    fail(errors::bad_usage, "--csv and --json both go to '{}'. Name another file for one.", csv_path);
  const reports::Yield yield = reports::yield_of(
      arguments.list("DIR"),
      {.by = arguments.text("--by", "dut"),
       .where = reports::parse_meta(arguments.list("--where"), errors::bad_usage, "--where"),
       .mixed_sources = arguments.has("--mixed-sources")});
  std::string shown = reports::yield_text(yield);
  if (!csv_path.empty()) deliver(csv_path, reports::yield_csv(yield), shown);
  if (!json_path.empty()) deliver(json_path, reports::yield_json(yield), shown);
  std::fputs(shown.c_str(), stdout);
  return 0;
}

}  // namespace

Command yield_command() {
  return {
      .name = "yield",
      .summary = "Give yield, Cpk and a row for each DUT over many runs",
      .details =
          "Runs with the same --meta dut=SERIAL are tests of one DUT, and its last counts. A run that was\n"
          "stopped, or in which the bench failed, counts against no DUT.\n\n"
          "Example:  cellbench yield results/line --where lot=7 --csv lot-7.csv",
      .options = {{"DIR", "", "Result folders, or folders that hold them", true, true},
                  {"--by", "KEY", "The key of --meta that names the DUT (default: dut)"},
                  {"--where", "KEY=VALUE", "Only runs with this --meta", false, true},
                  {"--mixed-sources", "", "Count even virtual runs with hardware ones"},
                  {"--csv", "FILE", "Write the DUTs as CSV too; - for standard output"},
                  {"--json", "FILE", "Write JSON too; - for standard output"}},
      .run = report_yield};
}

}  // namespace cellbench::cli
