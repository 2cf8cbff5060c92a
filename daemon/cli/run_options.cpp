#include "daemon/cli/run_options.hpp"

#include <algorithm>

#include "daemon/cli/features.hpp"
#include "daemon/engine/scenario/shipped.hpp"
#include "hil_adapters/base/host_time.hpp"
#include "reports/folder.hpp"

namespace cellbench::cli {
namespace {

/// Creating the folder claims its name, so runs that start in the same second each get their own.
std::filesystem::path new_results_folder() {
  std::string name = "results/" + date_text(wall_ms());
  std::erase(name, ':');
  std::error_code problem;
  std::filesystem::path folder = name;
  for (int attempt = 2; !std::filesystem::create_directories(folder, problem) && !problem; ++attempt) {
    folder = fmt::format("{}-{}", name, attempt);
  }
  return folder;
}

}  // namespace

Option bench_option() { return {"--bench", "FILE", "The bench file (default: the built-in virtual bench)"}; }

bench::BenchFile chosen_bench(const Arguments& arguments) {
  return arguments.has("--bench")
             ? bench::BenchFile::load(catalogue(), engine::located(arguments.text("--bench")))
             : bench::BenchFile(catalogue());
}

Option set_option() {
  return {
      .name = "--set", .value = "NAME=VALUE", .help = "Set one of the scenarios' params", .repeats = true};
}

Option tag_option() {
  return {
      .name = "--tag", .value = "TAG", .help = "Run only scenarios with one of these tags", .repeats = true};
}

Option exclude_tag_option() {
  return {
      .name = "--exclude-tag", .value = "TAG", .help = "Leave out scenarios with this tag", .repeats = true};
}

Option name_option() {
  return {.name = "--name",
          .value = "PATTERN",
          .help = "Run only scenarios so named; * and ? are wildcards",
          .repeats = true};
}

engine::Filter chosen_filter(const Arguments& arguments) {
  return {arguments.list("--tag"), arguments.list("--exclude-tag"), arguments.list("--name")};
}

std::vector<engine::Scenario> chosen_scenarios(const Arguments& arguments, const engine::SharedFiles& files) {
  return engine::filtered(engine::load_scenarios(engine::scenario_files(arguments.list("SCENARIO")),
                                                 catalogue(), arguments.list("--set"), files),
                          chosen_filter(arguments));
}

Option seed_option() { return {"--seed", "N", "Seeds all that is random on the virtual bench (default: 1)"}; }

std::uint64_t chosen_seed(const Arguments& arguments) { return arguments.integer("--seed", 1); }

Option out_option() {
  return {"--out", "DIR", "Where the reports go (default: a new folder below results/)"};
}

Option overwrite_option() { return {"--overwrite", "", "Replace earlier results in that folder"}; }

std::filesystem::path prepared_folder(const Arguments& arguments) {
  std::filesystem::path folder =
      arguments.has("--out") ? std::filesystem::path(arguments.text("--out")) : new_results_folder();
  reports::prepare_output_folder(folder, arguments.has("--overwrite"));
  return folder;
}

}  // namespace cellbench::cli
