#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/command.hpp"
#include "daemon/cli/features.hpp"
#include "daemon/cli/manual.hpp"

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

}  // namespace

Command reference_command() {
  return {.name = "reference",
          .summary = "Print a reference page as Markdown, the man page, or the shell completion",
          .options = {{"PAGE", "", "steps, bench-keys, cell-keys, man or bash-completion", true}},
          .run = print_reference};
}

}  // namespace cellbench::cli
