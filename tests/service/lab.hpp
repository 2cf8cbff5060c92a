// The daemon's queue runs here on a manual clock, with workers that the test plays.
#pragma once

#include <fstream>
#include <map>
#include <memory>

#include "daemon/service/server/retention.hpp"
#include "daemon/service/server/scheduler.hpp"
#include "tests/support/manual_loop.hpp"
#include "tests/support/support.hpp"

namespace cellbench::server {

struct PlayedWorker final : Worker {
  void stop() override { ++stops; }
  void tell_limit(ErrorCode) override {}
  void kill() override { ++kills; }
  pid_t pid() const override { return 4321; }
  JobUsage usage(const std::filesystem::path&) const override { return used; }

  Assignment assignment;
  std::string task;  ///< This is "check", "job N" or "salvage N".
  JobUsage used;
  int stops = 0;
  int kills = 0;
};

/// A client's connection holds a lease until `drop`.
struct PlayedConnection final : http::Stream {
  void write(std::string_view) override {}
  void end() override {}
  void on_close(std::function<void()> action) override { drop = std::move(action); }

  std::function<void()> drop;
};

struct Lab {
  /// This is what a restart loses.
  struct Daemon {
    Daemon(Lab& lab, std::int64_t wall_ms)
        : loop(wall_ms),
          gate(lab.database, 1),
          events(loop, gate),
          jobs(lab.database, lab.folder / "ballast"),
          reservations(loop, lab.database, events),
          scheduler(loop, lab.settings, lab.benches, jobs, reservations, events,
                    [&lab](http::Loop&, Worker::Assignment assignment) {
                      return lab.start_worker(std::move(assignment));
                    }),
          retention(loop, lab.settings, jobs, events) {}

    testing::ManualLoop loop;
    Gate gate;
    Events events;
    JobStore jobs;
    Reservations reservations;
    Scheduler scheduler;
    Retention retention;
  };

  static constexpr Duration tick = 100ms;

  Lab() {
    create_directory(folder / "locks");
    start();
  }

  /// The daemon that ran is killed, and another starts `downtime` later.
  void restart(Duration downtime = 0s) {
    const std::int64_t wall_ms = daemon ? daemon->loop.wall_ms() + downtime / 1ms : 1'700'000'000'000;
    workers.clear();
    daemon.reset();
    daemon = std::make_unique<Daemon>(*this, wall_ms);
    pass(tick);
  }

  /// The daemon restarts, and the benches pass their first checks.
  void start(Duration downtime = 0s) {
    restart(downtime);
    for (const BenchPlan& bench : benches) finish(bench.name);
  }

  std::shared_ptr<Worker> start_worker(Worker::Assignment assignment) {
    if (out_of_processes) fail(errors::worker_died, "cannot start a worker process");
    const Json task = Json::parse(assignment.task);
    const auto worker = std::make_shared<PlayedWorker>();
    worker->task =
        task["folder"].text().empty()
            ? "check"
            : fmt::format("{} {}", task["order"].is_null() ? "salvage" : "job", task["job"].integer());
    if (workers_begin && worker->task.starts_with("job")) {
      const JobFolder made{task["folder"].text(), task["mark"].text()};
      made.claim();
      const std::ofstream journal(made.path / "journal.jsonl");
    }
    worker->assignment = std::move(assignment);
    REQUIRE(workers.emplace(worker->assignment.title, worker).second);
    return worker;
  }

  static Json result(int exit_status = 0, bool whole = true) {
    return Json::object({{"whole", whole},
                         {"verdict", exit_status == 0 ? "passed" : "failed"},
                         {"exit_status", exit_status},
                         {"source", "virtual"},
                         {"figures", Json::array()}});
  }

  /// The bench's worker ends. With a null result it was killed.
  void finish(const std::string& bench, const Json& sent = result()) {
    REQUIRE(workers.contains(bench));
    const std::shared_ptr<PlayedWorker> worker = workers.extract(bench).mapped();
    worker->assignment.ended(sent, sent.is_null() ? "was killed by signal 9" : "exited with status 0");
  }

  JobId submit(Job job = {}) {
    if (job.candidates.empty()) job.candidates = {"a"};
    return scheduler().submit(std::move(job), "{}").id;
  }

  Reservation& reserve(Duration lease = 10s) {
    Reservation& made = daemon->reservations.add({.bench = "a", .user = "lab", .lease_ms = lease / 1ms});
    scheduler().dispatch();
    return made;
  }

  void pass(Duration time) const { daemon->loop.advance(time); }
  Scheduler& scheduler() const { return daemon->scheduler; }
  std::string task_of(const std::string& bench) const {
    return workers.contains(bench) ? workers.at(bench)->task : "none";
  }
  std::string first_bench(const char* member) const {
    return scheduler().benches().items().at(0)[member].text();
  }

  /// The error's code follows the state, if there is one.
  std::string state_of(JobId id) const {
    const Job job = scheduler().job(id);
    return to_string(job.state()) + (job.outcome.error_code.empty() ? "" : " " + job.outcome.error_code);
  }

  testing::TempDir folder;
  store::Database database{":memory:"};
  const engine::Catalogue catalogue{std::initializer_list<engine::Catalogue::Feature*>{}};
  Settings settings{.catalogue = &catalogue, .state = folder.path()};
  std::vector<BenchPlan> benches{{.file = bench::BenchFile(catalogue), .name = "a"},
                                 {.file = bench::BenchFile(catalogue), .name = "b"}};
  std::map<std::string, std::shared_ptr<PlayedWorker>> workers;  ///< The key is the bench.
  bool out_of_processes = false;
  bool workers_begin = true;  ///< A job's worker gets as far as its journal.
  std::unique_ptr<Daemon> daemon;
};

}  // namespace cellbench::server
