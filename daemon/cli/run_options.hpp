// The options of commands that run scenarios, and what they lead to.
#pragma once

#include <filesystem>
#include <vector>

#include "daemon/cli/command.hpp"
#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/catalogue.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "reports/results.hpp"

namespace cellbench::cli {

inline const Option scenarios_option{"SCENARIO", "", "Scenario files, YAML or JSON, or folders of them", true,
                                     true},
    bench_option{"--bench", "FILE", "The bench file (default: the built-in virtual bench)"},
    set_option{"--set", "NAME=VALUE", "Set one of the scenarios' params", false, true},
    answer_option{"--answer", "ID=TEXT", "Answer the prompt with this id", false, true},
    tag_option{"--tag", "TAG", "Run only scenarios with one of these tags", false, true},
    exclude_tag_option{"--exclude-tag", "TAG", "Leave out scenarios with this tag", false, true},
    name_option{"--name", "PATTERN", "Run only scenarios so named; * and ? are wildcards", false, true},
    seed_option{"--seed", "N", "Seeds all that is random on the virtual bench (default: 1)"},
    meta_option{"--meta", "KEY=VALUE", "Put this in the reports, as in operator=NAME or dut=SERIAL", false,
                true},
    out_option{"--out", "DIR", "Where the reports go (default: a new folder below results/)"},
    overwrite_option{"--overwrite", "", "Replace earlier results in that folder"},
    trace_option{"--trace", "", "Also write usb.pcap, bus.vcd, nfc.log and trace.json"};

/// The file of --bench, or the built-in virtual bench.
bench::BenchFile chosen_bench(const Arguments& arguments);

/// Gives each --set, and each --answer in the same form.
std::vector<std::string> chosen_assignments(const Arguments& arguments);
engine::Filter chosen_filter(const Arguments& arguments);
/// The files and folders of the positional argument SCENARIO, loaded and checked with --set, and filtered.
std::vector<engine::Scenario> chosen_scenarios(const Arguments& arguments,
                                               const engine::SharedFiles& files = engine::host_files());

std::uint64_t chosen_seed(const Arguments& arguments);
reports::KeyValues chosen_meta(const Arguments& arguments);

/// The folder of --out, or a new one below results/.
std::filesystem::path chosen_folder(const Arguments& arguments);
/// The same, made ready for a run's results.
std::filesystem::path prepared_folder(const Arguments& arguments);
/// Prints a run's table and where its files are. Returns the run's exit status.
int print_summary(const reports::RunResult& result, const std::filesystem::path& folder);

/// Gives the steps, drivers and bench keys of every feature of the program.
const engine::Catalogue& catalogue();

}  // namespace cellbench::cli
