#include "daemon/cli/campaign_command.hpp"
#include "daemon/cli/run_options.hpp"
#include "daemon/service/cluster/health.hpp"
#include "daemon/service/cluster/host.hpp"
#include "hil_adapters/base/stop.hpp"
#include "reports/text.hpp"

namespace cellbench::cli {
namespace {

int print_slurm_lines(const Arguments& arguments) {
  constexpr std::uint64_t cpus_max = 4096;
  const std::string file = arguments.text("FILE");
  if (file != "slurm.conf" && file != "gres.conf")
    fail(errors::bad_usage, "there are no lines for '{}'. Ask for slurm.conf or gres.conf.", file);
  std::string lines;
  for (const std::string& node :
       arguments.has("--node") ? arguments.list("--node") : std::vector{cluster::this_node()}) {
    const cluster::Host host(catalogue(), node, chosen_bench_folder(arguments));
    const std::uint64_t cpus = arguments.integer("--cpus", host.places(), host.places(), cpus_max);
    lines += (file == "gres.conf" ? host.resource_line() : host.node_line(cpus)) + '\n';
  }
  fmt::print("{}", lines);
  return 0;
}

int check_slurm_node(const Arguments& arguments) {
  const StopFlag& stop = stop_on_signals();
  const std::string node = arguments.text("--node", cluster::this_node());
  const cluster::Health health = cluster::check_host(catalogue(), node, chosen_bench_folder(arguments),
                                                     arguments.text("--health-check"));
  stop.check();
  for (const std::string& name : health.passed) fmt::print("{}: ok\n", reports::printable(name));
  for (const std::string& name : health.busy)
    fmt::print("{}: in use, not checked\n", reports::printable(name));
  for (const std::string& problem : health.problems) fmt::print("{}\n", reports::printable(problem));
  if (!arguments.has("--dry-run")) {
    const std::string done = cluster::tell_slurm(node, health);
    if (!done.empty()) fmt::print("Node {} is {}.\n", node, done);
  }
  return health.problems.empty() ? 0 : static_cast<int>(Blame::bench);
}

}  // namespace

Command slurm_command() {
  return {
      .name = "slurm",
      .summary = "Use the benches of many hosts through Slurm",
      .details = "The hosts need cellbench and their bench files, and no shared file system.",
      .subcommands = {
          {.name = "config",
           .summary = "Print nodes' lines for slurm.conf or gres.conf, from their bench files",
           .details = "Example:  cellbench slurm config gres.conf --node lab1 --node lab2 --benches hosts/%n",
           .options = {{"FILE", "", "slurm.conf or gres.conf", true},
                       {"--node", "NAME", "A node, for each line (default: this host)", false, true},
                       bench_folder_option(),
                       {"--cpus", "N", "The CPUs that jobs may use on each (default: one for each bench)"}},
           .run = print_slurm_lines},
          slurm_run_subcommand(),
          slurm_campaign_subcommand(),
          {.name = "health",
           .summary = "Check this host's idle benches, and drain or resume its node",
           .details = "Meant as Slurm's HealthCheckProgram. Changing a node's state needs root or SlurmUser.",
           .options = {{"--node", "NAME",
                        "What Slurm calls this host (default: $SLURMD_NODENAME, or its name)"},
                       bench_folder_option(),
                       {"--health-check", "SCENARIO",
                        "What a bench must pass (default: it opens, and its field goes off)"},
                       {"--dry-run", "", "Only check, and tell Slurm nothing"}},
           .run = check_slurm_node},
          {.name = "work",
           .summary = "Internal: what srun starts on a node",
           .options = {bench_folder_option()},
           .run = [](const Arguments& arguments) {
             return cluster::work_on_node(catalogue(), chosen_bench_folder(arguments));
           }}}};
}

}  // namespace cellbench::cli
