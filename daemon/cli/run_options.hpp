// The options of commands that run scenarios, and what they lead to.
#pragma once

#include <filesystem>
#include <vector>

#include "daemon/cli/command.hpp"
#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::cli {

Option bench_option();
/// The file of --bench, or the built-in virtual bench.
bench::BenchFile chosen_bench(const Arguments& arguments);

Option set_option();
Option tag_option();
Option exclude_tag_option();
Option name_option();
engine::Filter chosen_filter(const Arguments& arguments);
/// The files and folders of the positional argument SCENARIO, loaded and checked with --set, and filtered.
std::vector<engine::Scenario> chosen_scenarios(const Arguments& arguments,
                                               const engine::SharedFiles& files = engine::host_files());

Option seed_option();
std::uint64_t chosen_seed(const Arguments& arguments);

Option out_option();
Option overwrite_option();
/// The folder of --out, or a new one below results/, made ready for results.
std::filesystem::path prepared_folder(const Arguments& arguments);

}  // namespace cellbench::cli
