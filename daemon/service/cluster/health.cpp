#include "daemon/service/cluster/health.hpp"

#include <list>

#include "daemon/engine/files/words.hpp"
#include "daemon/host/temporary_folder.hpp"
#include "daemon/service/cluster/commands.hpp"
#include "daemon/service/cluster/host.hpp"
#include "daemon/service/server/worker.hpp"
#include "hil_adapters/bus/mpsse_link.hpp"
#include "reports/folder.hpp"
#include "reports/text.hpp"

namespace cellbench::cluster {
namespace {

/// slurmd kills its health check after 60 s.
constexpr Duration check_time_max = 40s;
constexpr std::string_view drain_mark = "cellbench: ";
constexpr std::size_t drain_reason_max = 200;

struct Examination {
  std::string name;
  bench::Lock claim;
  std::filesystem::path folder;
  std::unique_ptr<ChildProcess> run;
};

reports::Failure failure_in(const Examination& examination) {
  if (!exists(examination.folder / reports::journal_name))
    return {.message = complaints_of(*examination.run)};
  const reports::RunResult run = reports::read_results(examination.folder);
  return server::main_failure(run).value_or(reports::Failure{
      .message = fmt::format("the check's verdict is '{}'", reports::to_string(run.verdict))});
}

void enter_result(const Examination& examination, int status, Health& health) {
  if (status == 0) return health.passed.push_back(examination.name);
  const reports::Failure failure = failure_in(examination);
  if (failure.code == errors::adapter_busy.name) return health.busy.push_back(examination.name);
  health.problems.push_back(fmt::format("{}: {}", examination.name, failure.message));
}

void examine_benches(const Host& host, std::string scenario, Health& health) {
  const TemporaryFolder scratch(TemporaryFolder::Place::disk);
  if (scenario.empty()) {
    scenario = scratch / "health.yaml";
    write_file(scenario, server::health_check_spec({}).files.begin()->second);
  }
  std::list<const server::BenchPlan*> waiting;
  for (const server::BenchPlan& bench : host.benches()) waiting.push_back(&bench);
  std::list<Examination> running;
  int started = 0;
  const auto start = [&](const server::BenchPlan* plan) {
    std::optional<bench::Lock> claim = host.claim(*plan);
    if (!claim) return false;
    const std::filesystem::path folder = scratch / std::to_string(++started);
    const std::vector<std::string> words{"/proc/self/exe",  "run",   scenario, "--bench",
                                         plan->source.path, "--out", folder};
    running.push_back(
        {plan->name, std::move(*claim), folder, std::make_unique<ChildProcess>(slurm_command(words))});
    return true;
  };
  const Instant deadline = steady_now() + check_time_max;
  // Benches that share a lock start as the ones before them end.
  for (waiting.remove_if(start); !running.empty() && steady_now() < deadline; waiting.remove_if(start)) {
    std::vector<pollfd> waits;
    for (const Examination& each : running) each.run->watch(waits);
    wait_briefly(waits);
    running.remove_if([&](const Examination& each) {
      const std::optional<ExitStatus> status = each.run->wait(0s);
      if (status) enter_result(each, status->code, health);
      return status.has_value();
    });
  }
  for (const Examination& each : running)
    health.problems.push_back(
        fmt::format("{}: the check did not end in {} s", each.name, check_time_max / 1s));
  for (const server::BenchPlan* plan : waiting) health.busy.push_back(plan->name);
}

}  // namespace

Health check_host(const engine::Catalogue& catalogue, const std::string& node, std::string_view bench_folder,
                  const std::string& scenario) {
  Health health;
  try {
    examine_benches(Host(catalogue, node, bench_folder), scenario, health);
  } catch (const Error& error) {
    health.problems.emplace_back(error.what());
  }
  return health;
}

std::string tell_slurm(const std::string& node, const Health& health) {
  const std::string reason = ask_slurm({"sinfo", "--noheader", "--all", "--nodes=" + node, "--format=%E"});
  if (reason.empty()) fail(errors::slurm_failed, "Slurm has no node {} in any partition. Pass --node.", node);
  const bool ours = reason.starts_with(drain_mark);
  if (!ours && !reason.starts_with("none\n")) return "left as it is: it was taken out for another reason";
  if (!health.problems.empty()) {
    const std::string text =
        reports::shortened(reports::printable(health.problems.front()), drain_reason_max);
    ask_slurm({"scontrol", "update", "NodeName=" + node, "State=DRAIN",
               fmt::format("Reason={}{}", drain_mark, engine::replaced(text, "\"", "'"))});
    return "drained";
  }
  if (!ours || !health.busy.empty()) return "";
  ask_slurm({"scontrol", "update", "NodeName=" + node, "State=RESUME"});
  return "resumed";
}

}  // namespace cellbench::cluster
