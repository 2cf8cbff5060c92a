#include "daemon/cli/command.hpp"
#include "daemon/cli/run_options.hpp"
#include "reports/folder.hpp"

namespace cellbench::cli {

Command report_command() {
  return {
      .name = "report",
      .summary = "Rebuild a run's reports from its journal",
      .details =
          "For a run that was killed or lost power: what it left unfinished is marked aborted, and\n"
          "its samples are kept. Exit status 0 means that the reports were written, whatever the verdict.\n"
          "A killed run leaves a real reader's field on, until the bench is next opened or unplugged.",
      .options = {{"DIR", "", "The run's output folder", true}},
      .run = [](const Arguments& arguments) {
        const std::filesystem::path folder = arguments.text("DIR");
        print_summary(reports::write_reports(folder), folder);
        return 0;
      }};
}

}  // namespace cellbench::cli
