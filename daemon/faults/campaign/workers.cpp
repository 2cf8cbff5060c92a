#include "daemon/faults/campaign/workers.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <csignal>
#include <cstring>
#include <list>
#include <type_traits>

#include "daemon/host/child_process.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::campaign {
namespace {

constexpr int wall_time_factor = 20;
constexpr int stop_check_interval_ms = 100;

// So that each is written to a pipe, and read from it, in one piece.
static_assert(std::is_trivially_copyable_v<Outcome> && sizeof(Outcome) <= PIPE_BUF);

void set_timer(int which, Duration time) {
  itimerval timer{};
  timer.it_value = {time / 1s, time % 1s / 1us};
  setitimer(which, &timer, nullptr);
}

Outcome failed_outcome(Check check, std::string_view detail) {
  Outcome outcome{.failed = check, .struck = true};
  outcome.detail.set(detail);
  return outcome;
}

Outcome guarded(const std::function<Outcome(std::uint64_t)>& work, std::uint64_t number) {
  try {
    return work(number);
  } catch (const std::exception& error) {
    return failed_outcome(Check::crash, fmt::format("an exception left the run: {}", error.what()));
  } catch (...) {
    return failed_outcome(Check::crash, "an unknown exception left the run");
  }
}

Error no_worker_error(int number) {
  return {errors::no_worker,
          fmt::format("cannot start a worker process: {}. Try fewer --jobs.", std::strerror(number))};
}

/// A process that makes every `jobs`th run from `next` on.
class Worker {
 public:
  Worker(std::uint64_t first, std::uint64_t count, const WorkerSettings& settings,
         const std::function<Outcome(std::uint64_t)>& work)
      : next_(first), settings_(settings) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw no_worker_error(errno);
    pipe_ = Descriptor(ends[0]);
    const Descriptor writing_end(ends[1]);
    process_.emplace([&] { serve(writing_end.get(), count, work); }, no_worker_error);
  }

  int descriptor() const { return pipe_.get(); }
  std::uint64_t next() const { return next_; }
  bool alive() const { return process_.has_value(); }

  /// The outcome of run `next()`, once the descriptor is readable.
  Outcome take() {
    next_ += settings_.jobs;
    Outcome outcome;
    if (TEMP_FAILURE_RETRY(read(pipe_.get(), &outcome, sizeof outcome)) == sizeof outcome) return outcome;
    const auto [code, signal] = *process_->wait();
    process_.reset();
    if (signal == 0) return failed_outcome(Check::crash, fmt::format("the run exited with status {}", code));
    const double limit = to_seconds(settings_.cpu_limit);
    if (signal == SIGPROF)
      return failed_outcome(Check::hang, fmt::format("the run computed for {:.3g} s without end", limit));
    if (signal == SIGALRM)
      return failed_outcome(Check::hang,
                            fmt::format("the run waited for {:.3g} s without end", limit * wall_time_factor));
    return failed_outcome(Check::crash,
                          fmt::format("the run was ended by signal {} ({})", signal, strsignal(signal)));
  }

 private:
  void serve(int pipe, std::uint64_t count, const std::function<Outcome(std::uint64_t)>& work) {
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    for (const int signal : {SIGPROF, SIGALRM, SIGABRT}) std::signal(signal, SIG_DFL);
    if (settings_.quiet) dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    for (std::uint64_t number = next_; number < count; number += settings_.jobs) {
      set_timer(ITIMER_PROF, settings_.cpu_limit);
      set_timer(ITIMER_REAL, settings_.cpu_limit * wall_time_factor);
      const Outcome outcome = guarded(work, number);
      // The parent may be slow to read.
      set_timer(ITIMER_REAL, 0s);
      if (TEMP_FAILURE_RETRY(write(pipe, &outcome, sizeof outcome)) != sizeof outcome) break;
    }
  }

  std::uint64_t next_;
  const WorkerSettings& settings_;
  Descriptor pipe_;
  std::optional<ChildProcess> process_;
};

}  // namespace

void run_in_workers(std::uint64_t count, const WorkerSettings& settings, const StopFlag& stop,
                    const std::function<Outcome(std::uint64_t)>& work,
                    const std::function<bool(std::uint64_t, const Outcome&)>& collect) {
  std::list<Worker> workers;
  for (std::uint64_t first = 0; first < std::min<std::uint64_t>(settings.jobs, count); ++first) {
    workers.emplace_back(first, count, settings, work);
  }
  while (!workers.empty()) {
    auto pipes = mapped(workers, [](const Worker& each) { return pollfd{each.descriptor(), POLLIN, 0}; });
    poll(pipes.data(), pipes.size(), stop_check_interval_ms);
    if (stop.signal() != 0) return;
    auto following = workers.begin();
    for (const pollfd& pipe : pipes) {
      const auto worker = following++;
      if (pipe.revents == 0) continue;
      const std::uint64_t number = worker->next();
      if (!collect(number, worker->take())) return;
      const bool finished = worker->next() >= count;
      if (!finished && !worker->alive()) workers.emplace(worker, worker->next(), count, settings, work);
      if (finished || !worker->alive()) workers.erase(worker);
    }
  }
}

unsigned usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores)) : 1;
}

}  // namespace cellbench::campaign
