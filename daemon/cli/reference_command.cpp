#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/command.hpp"
#include "daemon/cli/features.hpp"
#include "daemon/cli/manual.hpp"

namespace cellbench::cli {
namespace {

int print_reference(const Arguments& arguments) {
  const std::string page = arguments.text("PAGE");
  if (page == "steps") {
    fmt::print("# Steps\n\n`cellbench reference steps` writes this page from the steps' declarations.\n\n{}",
               engine::markdown_reference(catalogue()));
  } else if (page == "bench-keys") {
    fmt::print(
        "# Bench file keys\n\n`cellbench reference bench-keys` writes this page from their "
        "declarations.\n\n{}",
        engine::bench_reference(catalogue()));
  } else if (page == "cell-keys") {
    fmt::print(
        "# Cell file keys\n\n`cellbench reference cell-keys` writes this page from their declarations.\n\n{}",
        engine::markdown_table(battery::cell_declaration()));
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

}  // namespace

Command reference_command() {
  return {.name = "reference",
          .summary = "Print a reference page as Markdown, the man page, or the shell completion",
          .options = {{"PAGE", "", "steps, bench-keys, cell-keys, man or bash-completion", true}},
          .run = print_reference};
}

}  // namespace cellbench::cli
