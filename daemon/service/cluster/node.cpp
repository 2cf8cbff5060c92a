#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <thread>

#include "daemon/engine/run/run.hpp"
#include "daemon/host/temporary_folder.hpp"
#include "daemon/service/cluster/commands.hpp"
#include "daemon/service/cluster/host.hpp"
#include "daemon/service/cluster/task.hpp"
#include "daemon/service/server/worker.hpp"
#include "daemon/traces/capture.hpp"
#include "reports/folder.hpp"

namespace cellbench::cluster {
namespace {

constexpr std::size_t task_bytes_max = 3 * engine::bundle_bytes_max;
constexpr Duration task_wait_max = 10min;
constexpr std::size_t file_piece_bytes = std::size_t{48} << 10;

/// The way back. It takes standard output for itself, so that nothing else can write there.
class Uplink {
 public:
  Uplink() : out_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)) { dup2(STDERR_FILENO, STDOUT_FILENO); }

  void tell(const char* event, Json data) const {
    data.add("event", event);
    write_all(out_, fmt::format("{}{}\n", line_mark, data.dump()), "standard output");
  }

  void send_files(const std::filesystem::path& folder) const {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      if (!entry.is_regular_file()) continue;
      const bool secret =
          (entry.status().permissions() & std::filesystem::perms::group_read) == std::filesystem::perms::none;
      std::ifstream file(entry.path(), std::ios::binary);
      std::string piece(file_piece_bytes, '\0');
      while (!file.eof()) {
        if (!file.read(piece.data(), file_piece_bytes) && !file.eof())
          fail(errors::write_failed, "cannot read {} back. Check the node's disk.", entry.path().string());
        const std::string_view got(piece.data(), static_cast<std::size_t>(file.gcount()));
        tell("file", Json::object({{"name", entry.path().filename().string()},
                                   {"private", secret},
                                   {"base64", server::to_base64(got)},
                                   {"last", file.eof()}}));
      }
    }
  }

 private:
  Descriptor out_;
};

Task receive_task(const StopFlag& stop) {
  const Instant deadline = steady_now() + task_wait_max;
  std::string line;
  std::array<char, 65536> piece;
  while (!line.ends_with('\n')) {
    stop.check();
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, 1000) <= 0 && steady_now() < deadline) continue;
    const ssize_t count = input.revents != 0 ? read(STDIN_FILENO, piece.data(), piece.size()) : 0;
    if (count <= 0 || line.size() > task_bytes_max)
      fail(errors::bad_usage, "no task came. Only `cellbench slurm` itself starts `work`.");
    line.append(piece.data(), static_cast<std::size_t>(count));
  }
  return Task::read(Json::parse(line));
}

/// By a signal, since a campaign forks and so can have no second thread.
void stop_when_input_ends() {
  struct sigaction action{};
  action.sa_flags = SA_RESTART;
  action.sa_handler = [](int) {
    const int before = errno;
    if (pollfd input{STDIN_FILENO, 0, 0}; poll(&input, 1, 0) > 0) kill(getpid(), SIGTERM);
    errno = before;
  };
  sigaction(SIGIO, &action, nullptr);
  fcntl(STDIN_FILENO, F_SETOWN, getpid());
  fcntl(STDIN_FILENO, F_SETFL, fcntl(STDIN_FILENO, F_GETFL) | O_ASYNC);
  std::raise(SIGIO);
}

/// Waits if need be: for a health check, or where only some of the host's benches fit. The client's run
/// time-out and Slurm's time limit end the wait.
std::pair<const server::BenchPlan*, bench::Lock> claim_one_of(const Host& host,
                                                              const std::vector<std::string>& names,
                                                              const StopFlag& stop) {
  for (;; wait_briefly({})) {
    stop.check();
    for (const server::BenchPlan& plan : host.benches()) {
      if (std::ranges::count(names, plan.name) == 0) continue;
      if (std::optional<bench::Lock> claim = host.claim(plan)) return {&plan, std::move(*claim)};
    }
  }
}

/// This stops the run at its limits, and ends the process if that goes on growing. `reached` then says why.
void guard_limits(const std::stop_token& done, const server::JobLimits& limits,
                  const std::filesystem::path& folder, std::optional<Error>& reached,
                  std::atomic<bool>& has_reached) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  for (; !done.stop_requested(); std::this_thread::sleep_for(server::usage_interval)) {
    const auto excess = limits.excess_of(server::usage_of(getpid(), folder));
    if (!excess) continue;
    if (excess->must_kill) {
      std::fputs(fmt::format("{} [{}]\n", excess->error.what(), excess->error.code().name).c_str(), stderr);
      _exit(static_cast<int>(Blame::bench));
    }
    if (has_reached) continue;
    reached = excess->error;
    has_reached = true;
    kill(getpid(), SIGTERM);
  }
}

Json run_on_bench(const engine::Catalogue& catalogue, const Task& task, const Host& host,
                  const std::filesystem::path& folder, const Uplink& uplink, StopFlag& stop) {
  const server::JobSpec& spec = task.spec;
  const std::vector<engine::Scenario> scenarios = spec.load(catalogue);
  const auto [plan, claim] =
      claim_one_of(host, fitting_benches(host.benches(), scenarios, task.bench_name, task.required), stop);
  if (spec.record || spec.trace) traces::check_capturable(plan->file, spec.record ? "--record" : "--trace");
  uplink.tell("started", Json::object({{"bench", plan->name}, {"folder", folder.string()}}));
  std::optional<Error> reached;
  std::atomic<bool> has_reached = false;
  std::jthread guard(
      [&](const std::stop_token& done) { guard_limits(done, task.limits, folder, reached, has_reached); });
  reports::RunResult run;
  {
    const auto capture =
        spec.trace || spec.record ? std::make_unique<traces::Capture>(std::nullopt, stop) : nullptr;
    if (spec.trace) capture->trace(folder);
    if (spec.record) capture->record(folder);
    reports::Recorder recorder(folder);
    recorder.set_meta(spec.meta);
    bench::run(scenarios, plan->file, spec.seed, recorder, stop, capture.get(),
               [&] { return has_reached ? reached : std::nullopt; });
    recorder.write_reports();
    run = recorder.result();
  }
  guard = {};
  Json end = Json::object({{"stopped", run.outcome.signal != 0},
                           {"verdict", reports::to_string(run.verdict)},
                           {"exit_status", run.exit_status},
                           {"source", reports::to_string(run.info.source)}});
  if (reached && run.outcome.signal != 0) {
    end.set("stopped", false);
    end.set("exit_status", static_cast<int>(reached->code().blame));
    end.add("code", reached->code().name);
    end.add("message", reached->what());
  } else if (const std::optional<reports::Failure> failure = server::main_failure(run)) {
    end.add("code", failure->code);
    end.add("message", failure->message);
  }
  return end;
}

Json run_shard(const engine::Catalogue& catalogue, const Task& task, const campaign::Settings& settings,
               const std::filesystem::path& folder, const Uplink& uplink, const StopFlag& stop) {
  const server::JobSpec& own = task.own_bench;
  const campaign::Subject subject(
      task.spec.scenarios.front(), task.spec.assignments,
      own.scenarios.empty()
          ? bench::BenchFile(catalogue)
          : bench::BenchFile(catalogue,
                             engine::load_document(own.scenarios.front(), engine::bundle_files(own.files))),
      &task.spec.files);
  uplink.tell("started", Json::object({{"bench", subject.bench().name()}, {"folder", folder.string()}}));
  const campaign::Result result = run_campaign(subject, settings, stop);
  campaign::write_result(result, folder);
  return Json::object({{"stopped", result.cut_short && stop.signal() != 0},
                       {"verdict", result.verdict()},
                       {"exit_status", result.exit_status()},
                       {"source", "virtual"}});
}

}  // namespace

int work_on_node(const engine::Catalogue& catalogue, std::string_view bench_folder) {
  StopFlag& stop = stop_on_signals();
  const Uplink uplink;
  const char* const job = std::getenv("SLURM_JOB_ID");
  uplink.tell(
      "hello",
      Json::object({{"format", wire_format}, {"node", this_node()}, {"job", job != nullptr ? job : ""}}));
  Json end;
  std::optional<TemporaryFolder> scratch;
  try {
    const Task task = receive_task(stop);
    stop_when_input_ends();
    const std::filesystem::path& folder = scratch.emplace(TemporaryFolder::Place::disk).path();
    end = task.shard ? run_shard(catalogue, task, *task.shard, folder, uplink, stop)
                     : run_on_bench(catalogue, task, Host(catalogue, this_node(), bench_folder), folder,
                                    uplink, stop);
  } catch (const Error& error) {
    end = Json::object({{"verdict", "error"},
                        {"exit_status", static_cast<int>(error.code().blame)},
                        {"code", error.code().name},
                        {"message", error.what()}});
  } catch (const Stopped& stopped) {
    end = Json::object({{"stopped", true}, {"exit_status", 128 + stopped.signal}});
  }
  if (scratch) uplink.send_files(scratch->path());
  uplink.tell("end", end);
  return static_cast<int>(end["exit_status"].integer());
}

}  // namespace cellbench::cluster
