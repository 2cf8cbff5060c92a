#include "daemon/service/server/worker.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <csignal>
#include <thread>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/run/run.hpp"
#include "daemon/service/server/bench_plan.hpp"
#include "daemon/service/server/job_folder.hpp"
#include "daemon/service/server/job_limits.hpp"
#include "daemon/service/server/live_feed.hpp"
#include "daemon/traces/capture.hpp"
#include "hil_adapters/base/log.hpp"
#include "reports/folder.hpp"

namespace cellbench::server {
namespace {

constexpr Duration feed_interval = 100ms;
constexpr Duration teardown_max = 10min;
constexpr std::size_t figures_per_job_max = 500;
constexpr std::size_t reported_message_max = 2000;

Json receive_task() {
  std::string line;
  std::array<char, 65536> piece;
  while (!line.ends_with('\n')) {
    const ssize_t count = recv(worker_socket, piece.data(), piece.size(), 0);
    if (count > 0) {
      line.append(piece.data(), static_cast<std::size_t>(count));
    } else if (count == 0 || errno != EINTR) {
      fail(errors::bad_usage, "no task came. Only the server itself uses --worker.");
    }
  }
  return Json::parse(line);
}

bool is_orphaned() {
  pollfd socket{worker_socket, POLLRDHUP, 0};
  return poll(&socket, 1, 0) > 0;
}

/// Feeds the daemon. If that has gone, it does the daemon's part: it stops the run, and kills one that hangs.
void attend(const std::stop_token& done, LiveFeed& feed, StopFlag& stop, const std::atomic<Duration>& grace) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any pause;
  std::optional<Instant> orphaned;
  while (!pause.wait_for(lock, done, feed_interval, [&] { return done.stop_requested(); })) {
    feed.flush();
    if (!orphaned && is_orphaned()) {
      orphaned = steady_now();
      if (!stop.requested()) kill(getpid(), SIGTERM);
    }
    if (orphaned && steady_now() > *orphaned + grace.load()) kill(-getpid(), SIGKILL);
  }
}

Duration teardown_time(const std::vector<engine::Scenario>& scenarios) {
  Duration longest{};
  for (const engine::Scenario& each : scenarios) {
    if (!each.finally.empty()) longest = std::max(longest, each.finally_timeout);
  }
  return std::min(longest, teardown_max);
}

Json figures_of(const reports::RunResult& run) {
  Json figures = Json::array();
  for (const reports::ScenarioResult& scenario : run.scenarios) {
    for (const reports::StepResult& step : scenario.steps) {
      const auto add = [&](const std::string& metric, const std::string& unit, const reports::Summary& of) {
        if (!step.completed() || of.n == 0 || figures.items().size() >= figures_per_job_max) return;
        const Json summary = Json::object({{"n", of.n},
                                           {"min", of.min},
                                           {"median", of.median},
                                           {"mean", of.mean},
                                           {"p95", of.p95},
                                           {"p99", of.p99},
                                           {"max", of.max},
                                           {"stddev", of.stddev},
                                           {"untrusted", step.untrusted},
                                           {"unverified", step.unverified}});
        figures.add(Json::object({{"scenario", scenario.id},
                                  {"step", step.id},
                                  {"metric", metric},
                                  {"unit", unit},
                                  {"summary", summary}}));
      };
      for (const reports::MetricResult& metric : step.metrics) add(metric.name, metric.unit, metric.summary);
      const double time = to_ms(step.outcome.duration);
      add("duration", "ms", {1, time, time, time, time, time, time, 0});
    }
  }
  return figures;
}

void add_failure(Json& result, const reports::Failure& failure) {
  result.set("code", failure.code);
  result.set("message", failure.message.substr(0, reported_message_max));
}

/// `whole` says that nothing stopped the run.
Json result_of(const reports::RunResult& run) {
  Json result = Json::object({{"whole", run.finished && run.outcome.signal == 0},
                              {"verdict", reports::to_string(run.verdict)},
                              {"exit_status", run.exit_status},
                              {"source", reports::to_string(run.info.source)},
                              {"figures", figures_of(run)}});
  if (const auto failure = main_failure(run)) add_failure(result, *failure);
  return result;
}

std::optional<Error> reached_limit(const Json& task) {
  const JobLimits limits{task["memory_bytes"].integer(), task["disk_bytes"].integer()};
  sigset_t pending;
  sigpending(&pending);
  if (sigismember(&pending, memory_limit_signal) == 1) return limits.error_of(errors::memory_limit);
  if (sigismember(&pending, disk_limit_signal) == 1) return limits.error_of(errors::disk_limit);
  return std::nullopt;
}

void run_task(const engine::Catalogue& catalogue, const Json& task, LiveFeed& feed, StopFlag& stop,
              std::atomic<Duration>& grace, Json& result) {
  const bench::BenchFile file =
      BenchText{task["bench"]["path"].text(), task["bench"]["text"].text()}.parse(catalogue);
  const JobSpec spec = JobSpec::read(task["order"]);
  const std::vector<engine::Scenario> scenarios = spec.load(catalogue);
  if (spec.record || spec.trace) traces::check_capturable(file, spec.record ? "--record" : "--trace");
  const Duration teardown = teardown_time(scenarios);
  grace = grace.load() + teardown;
  feed.deliver("teardown", teardown / 1ms);

  const std::filesystem::path folder = task["folder"].text();
  if (folder.empty()) {
    // A run that was killed has left its instruments as they were. They come first, whatever else is broken.
    reports::Recorder recorder;
    std::exception_ptr unsafe;
    try {
      if (task["make_safe"].flag()) bench::Bench(file, spec.seed, stop, recorder).make_equipment_safe();
    } catch (const Error&) {
      unsafe = std::current_exception();
    } catch (const Stopped& stopped) {
      stop.request(stopped.signal);
    }
    result = result_of(bench::run(scenarios, file, spec.seed, recorder, stop));
    result.set("unsafe", unsafe != nullptr);
    if (unsafe) std::rethrow_exception(unsafe);
    return;
  }
  JobFolder{folder, task["mark"].text()}.claim();
  // A job that has not begun is left to the next server.
  if (is_orphaned()) fail(errors::server_stopped, "the server has gone.");
  const auto capture =
      spec.trace || spec.record ? std::make_unique<traces::Capture>(std::nullopt, stop) : nullptr;
  if (spec.trace) capture->trace(folder);
  if (spec.record) capture->record(folder);
  reports::Recorder recorder(folder);
  logging::info("job {} runs on {} in process {}", task["job"].integer(), file.name(), getpid());
  recorder.set_meta(spec.meta);
  recorder.add_observer(feed);
  result = result_of(bench::run(scenarios, file, spec.seed, recorder, stop, capture.get(),
                                [&] { return reached_limit(task); }));
  recorder.write_reports();
  result = result_of(recorder.result());
}

}  // namespace

std::optional<reports::Failure> main_failure(const reports::RunResult& run) {
  std::optional<reports::Failure> found = run.error;
  const auto consider = [&](const std::optional<reports::Failure>& failure) {
    if (failure && (!found || failure->blame > found->blame)) found = failure;
  };
  for (const reports::ScenarioResult& scenario : run.scenarios) {
    consider(scenario.error);
    for (const reports::StepResult& step : scenario.steps) consider(step.error);
  }
  return found;
}

int work(const engine::Catalogue& catalogue) {
  prctl(PR_SET_NAME, "cellbench");
  for (const int inherited : {worker_socket, worker_lock}) fcntl(inherited, F_SETFD, FD_CLOEXEC);
  StopFlag& stop = stop_on_signals();
  const Json task = receive_task();
  LiveFeed feed(worker_socket);
  std::atomic<Duration> grace(std::chrono::milliseconds(task["grace_ms"].integer()));
  // The stop signals have been blocked since the start. They stay so in this thread, and reach the run's.
  const std::jthread attendant([&](const std::stop_token& done) { attend(done, feed, stop, grace); });
  sigset_t blocked;
  sigemptyset(&blocked);
  for (const int signal : {memory_limit_signal, disk_limit_signal}) sigaddset(&blocked, signal);
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);

  const bool salvages = task["order"].is_null();
  Json result = Json::object({{"whole", !salvages}});
  try {
    if (salvages) {
      result = result_of(reports::write_reports(task["folder"].text()));
    } else {
      run_task(catalogue, task, feed, stop, grace, result);
    }
  } catch (const Error& error) {
    // A journal that could not be read back is explained by the failure to write it.
    const bool explained = result["code"].text() == errors::write_failed.name;
    result.set("verdict", "error");
    result.set("exit_status", static_cast<int>(explained ? Blame::bench : error.code().blame));
    if (!explained) add_failure(result, reports::failure_of(error));
  }
  feed.deliver("result", result);
  return 0;
}

}  // namespace cellbench::server
