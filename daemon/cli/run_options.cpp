#include "daemon/cli/run_options.hpp"

#include <cerrno>
#include <cstdio>

#include "daemon/engine/files/files.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "reports/folder.hpp"
#include "reports/meta.hpp"
#include "reports/terminal.hpp"

namespace cellbench::cli {

bench::BenchFile chosen_bench(const Arguments& arguments) {
  return arguments.has("--bench")
             ? bench::BenchFile::load(catalogue(), engine::located(arguments.text("--bench")))
             : bench::BenchFile(catalogue());
}

std::vector<std::string> chosen_assignments(const Arguments& arguments) {
  std::vector<std::string> assignments = arguments.list("--set");
  for (const std::string& answer : arguments.list("--answer"))
    assignments.push_back(std::string(engine::answer_prefix) + answer);
  return assignments;
}

engine::Filter chosen_filter(const Arguments& arguments) {
  return {arguments.list("--tag"), arguments.list("--exclude-tag"), arguments.list("--name")};
}

std::vector<engine::Scenario> chosen_scenarios(const Arguments& arguments, const engine::SharedFiles& files) {
  return engine::filtered(engine::load_scenarios(engine::scenario_files(arguments.list("SCENARIO")),
                                                 catalogue(), chosen_assignments(arguments), files),
                          chosen_filter(arguments));
}

std::uint64_t chosen_seed(const Arguments& arguments) { return arguments.integer("--seed", 1); }

reports::KeyValues chosen_meta(const Arguments& arguments) {
  return reports::parse_meta(arguments.list("--meta"), errors::bad_usage, "--meta");
}

std::filesystem::path chosen_folder(const Arguments& arguments) {
  if (arguments.has("--out")) return arguments.text("--out");
  std::string name = "results/" + date_text(wall_ms());
  std::erase(name, ':');
  std::error_code problem;
  std::filesystem::path folder = name;
  // Creating the folder claims its name, so runs that start in the same second each get their own.
  for (int attempt = 2; !std::filesystem::create_directories(folder, problem) && !problem; ++attempt) {
    folder = fmt::format("{}-{}", name, attempt);
  }
  return folder;
}

std::filesystem::path prepared_folder(const Arguments& arguments) {
  std::filesystem::path folder = chosen_folder(arguments);
  reports::prepare_output_folder(folder, arguments.has("--overwrite"));
  return folder;
}

int print_summary(const reports::RunResult& result, const std::filesystem::path& folder) {
  const std::string text = fmt::format(
      "{}Reports: {}\n", reports::format_summary(result, reports::wants_colour(stdout)), folder.string());
  // The reports hold all of this, so a reader that has chosen to go, as `head` does, has lost nothing.
  if ((std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) && errno == EPIPE)
    std::clearerr(stdout);
  return result.exit_status;
}

}  // namespace cellbench::cli
