#include <algorithm>

#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/run.hpp"

namespace cellbench::cli {
namespace {

bool is_bench_key(std::string_view name) {
  const std::vector<engine::Schema>& keys = catalogue().bench_keys.children;
  return std::ranges::any_of(keys,
                             [&](const engine::Schema& key) { return engine::same_word(key.name, name); });
}

/// A bench file can be as little as a name. A scenario has a list that no bench file has: its steps, even if
/// their key is mistyped.
bool looks_like_bench(const engine::Node& document) {
  if (!document.is_map() || document.children.empty() || document.find("steps") != nullptr) return false;
  if (document.find("reader") != nullptr || document.find("devices") != nullptr) return true;
  return std::ranges::none_of(document.children, [](const engine::Node& entry) {
    return (entry.is_list() && !is_bench_key(entry.key)) || entry.key == "params";
  });
}

int check_files(const Arguments& arguments) {
  const std::vector<engine::Override> overrides = engine::parse_overrides(arguments.list("--set"));
  std::vector<engine::Scenario> scenarios;
  const bench::BenchFile bench_file = chosen_bench(arguments);
  int status = 0;
  for (const std::filesystem::path& file : engine::scenario_files(arguments.list("FILE"))) {
    const std::string path = file.string();
    try {
      const engine::Node document = engine::load_document(path);
      if (document.find("capacity") != nullptr && document.find("steps") == nullptr) {
        fmt::print("{}: ok, cell '{}'\n", path, battery::read_cell(document).name);
        continue;
      }
      if (looks_like_bench(document)) {
        fmt::print("{}: ok, bench '{}'\n", path, bench::BenchFile(catalogue(), document).name());
        continue;
      }
      scenarios.push_back(engine::read_scenario(document, catalogue(), overrides));
      bench::check_on_bench({scenarios.back()}, bench_file);
      fmt::print("{}: ok, scenario '{}'\n", path, scenarios.back().name);
    } catch (const Error& error) {
      status = report_error(error);
    }
  }
  if (status == 0) engine::check_overrides_used(scenarios, overrides);
  return status;
}

}  // namespace

Command check_command() {
  return {.name = "check",
          .summary = "Validate scenario, bench and cell files; touches no hardware",
          .details = "Each file's first fault is shown as file:line:column, with the likely fix.",
          .options = {{"FILE", "", "Scenario, bench or cell files, or folders of them", true, true},
                      {"--bench", "FILE", "Check the scenarios against this bench file too"},
                      set_option},
          .run = check_files};
}

}  // namespace cellbench::cli
