#include <fcntl.h>

#include "lab.hpp"

namespace cellbench::server {
namespace {

Outcome cancellation() { return Outcome::cut_short(JobState::cancelled, errors::job_cancelled, "by hand"); }

TEST_CASE_METHOD(Lab, "jobs run by falling priority, then by age") {
  for (const int priority : {0, 0, 5, -1, 5, 0}) submit({.priority = priority});
  CHECK(scheduler().running() == 1);
  CHECK(scheduler().queued() == 5);
  for (const int id : {1, 3, 5, 2, 6, 4}) {
    CHECK(task_of("a") == fmt::format("job {}", id));
    finish("a");
  }
  CHECK(task_of("a") == "none");
}

TEST_CASE_METHOD(Lab, "a job that waits for its bench holds up none behind it") {
  submit();
  const JobId waiting = submit({.priority = 9});
  submit({.candidates = {"a", "b"}});
  CHECK(state_of(waiting) == "queued");
  CHECK(task_of("b") == "job 3");
}

TEST_CASE_METHOD(Lab, "a job's times are the clock's, and each change is announced") {
  std::vector<std::string> states;
  daemon->events.listen([&](std::string_view name, const Json& data) {
    if (name == "job" && data["id"].integer() == 2) states.push_back(data["state"].text());
  });
  const std::int64_t begin_ms = daemon->loop.wall_ms();
  submit();
  submit();
  pass(2s);
  finish("a");
  pass(3s);
  finish("a", result(1));
  const Job job = scheduler().job(2);
  CHECK(job.submitted_ms == begin_ms);
  CHECK(job.started_ms == begin_ms + 2000);
  CHECK(job.ended_ms == begin_ms + 5000);
  CHECK(job.outcome.exit_status == 1);
  CHECK(states == std::vector<std::string>{"queued", "running", "finished"});
}

TEST_CASE_METHOD(Lab, "a result without an exit status is no pass, and neither is such a health check") {
  Json silent = Json::parse(GENERATE("{}", R"({"exit_status": "0"})", R"({"exit_status": 256})"));
  silent.add("whole", true);
  silent.add("verdict", "pass");
  const JobId id = submit();
  finish("a", silent);
  CHECK(state_of(id) == "finished worker_died");
  CHECK(scheduler().job(id).outcome.verdict == "error");
  CHECK(scheduler().job(id).outcome.exit_status == 3);
  CHECK(task_of("a") == "check");
  finish("a", silent);
  CHECK(first_bench("state") == "unhealthy");
}

TEST_CASE_METHOD(Lab, "benches that share a lock take turns") {
  for (BenchPlan& bench : benches) bench.shared_lock = "adapter";
  start();
  submit();
  submit({.candidates = {"b"}});
  CHECK(task_of("b") == "none");
  finish("a");
  CHECK(task_of("b") == "job 2");
  const Reservation& reservation = reserve();
  CHECK_FALSE(reservation.granted);
  finish("b");
  CHECK(reservation.granted);
  CHECK(state_of(submit({.candidates = {"b"}})) == "queued");
}

TEST_CASE_METHOD(Lab, "a full queue refuses, and stores nothing") {
  settings.queued_max = 2;
  for (int i = 0; i < 3; ++i) submit();
  CHECK(testing::code_of([&] { submit(); }) == "too_many_requests");
  CHECK(testing::code_of([&] { scheduler().job(4); }) == "not_found");
}

TEST_CASE_METHOD(Lab, "a job leaves the queue at its time-out, whatever the host's clock is set to") {
  const JobId running = submit({.queue_timeout_ms = 1000});
  const JobId limited = submit({.queue_timeout_ms = 5000});
  const JobId patient = submit();
  daemon->loop.shift_wall_clock(GENERATE(24h, -24h));
  pass(5s);
  CHECK(state_of(limited) == "queued");
  pass(tick);
  CHECK(state_of(limited) == "timed_out queue_timeout");
  CHECK(state_of(patient) == "queued");
  CHECK(workers.at("a")->stops == 0);
  CHECK(state_of(running) == "running");
}

TEST_CASE_METHOD(Lab, "a whole queue that expires is spread over several ticks") {
  for (int i = 0; i <= 100; ++i) submit({.queue_timeout_ms = 1000});
  pass(1s + tick);
  CHECK(scheduler().queued() == 66);
  pass(2 * tick);
  CHECK(scheduler().queued() == 0);
}

TEST_CASE_METHOD(Lab, "a job past its limit is stopped, then killed, and its reports are salvaged") {
  const JobId id = submit({.run_timeout_ms = 5000});
  const auto worker = workers.at("a");
  worker->assignment.event("teardown", 7000);
  pass(5s);
  CHECK(worker->stops == 0);
  pass(tick);
  CHECK(worker->stops == 1);
  pass(settings.stop_grace + 7s);
  CHECK(worker->stops == 1);
  CHECK(worker->kills == 0);
  pass(tick);
  CHECK(worker->kills == 1);
  finish("a", {});
  CHECK(task_of("a") == "check");
  finish("a");
  CHECK(task_of("a") == "salvage 1");
  CHECK(state_of(id) == "running");
  finish("a", result(3, false));
  CHECK(state_of(id) == "timed_out run_timeout");
}

TEST_CASE_METHOD(Lab, "a cancelled job ends as its worker says") {
  const JobId running = submit();
  const JobId queued = submit();
  scheduler().stop(queued, cancellation());
  CHECK(state_of(queued) == "cancelled job_cancelled");
  const bool force = GENERATE(false, true);
  scheduler().stop(running, cancellation(), force);
  CHECK(workers.at("a")->kills == (force ? 1 : 0));
  const bool ran_to_its_end = GENERATE(false, true);
  finish("a", result(0, ran_to_its_end));
  scheduler().stop(running, cancellation());
  CHECK(state_of(running) == (ran_to_its_end ? "finished" : "cancelled job_cancelled"));
  CHECK(task_of("a") == "none");
}

TEST_CASE_METHOD(Lab, "a worker that cannot be killed ends its job and keeps its bench out") {
  const JobId id = submit();
  const JobId next = submit();
  scheduler().stop(id, cancellation());
  pass(settings.stop_grace + 10s);
  CHECK(state_of(id) == "running");
  pass(tick);
  CHECK(state_of(id) == "cancelled job_cancelled");
  CHECK_THAT(first_bench("problem"), Catch::Contains("4321 hangs in the kernel"));
  CHECK(state_of(next) == "queued");
  finish("a", {});
  finish("a");
  CHECK(task_of("a") == "job 2");
}

TEST_CASE_METHOD(Lab, "a job whose worker dies is not run again, and salvage is tried three times") {
  const JobId id = submit();
  finish("a", {});
  finish("a");
  for (int attempt = 0; attempt < 3; ++attempt) {
    CHECK(task_of("a") == "salvage 1");
    finish("a", {});
  }
  CHECK(state_of(id) == "interrupted worker_died");
  CHECK(task_of("a") == "none");
}

TEST_CASE_METHOD(Lab, "while the host can start no job, the queue waits in its order and says why") {
  for (int i = 0; i < 3; ++i) submit();
  std::string words;
  SECTION("without processes") {
    out_of_processes = true;
    words = "cannot start a worker";
  }
  SECTION("without room") {
    settings.room_bytes_min = UINTMAX_MAX;
    words = "MiB free";
  }
  SECTION("without a database to write to") {
    database.query("PRAGMA query_only = 1");
    words = "readonly";
  }
  finish("a");
  pass(4s);
  CHECK(scheduler().queued() == 2);
  CHECK(daemon->jobs.find(2)->json().dump() == scheduler().job(2).json().dump());
  CHECK(scheduler().job(2).started_ms == 0);
  CHECK_THAT(scheduler().problem(), Catch::Contains(words));
  out_of_processes = false;
  settings.room_bytes_min = 0;
  database.query("PRAGMA query_only = 0");
  pass(1s);
  CHECK(task_of("a") == "job 2");
  CHECK(scheduler().problem().empty());
}

TEST_CASE_METHOD(Lab, "a job that cannot make its folder is queued again, even if that cannot be stored") {
  workers_begin = false;
  const JobId id = submit();
  database.query(GENERATE("PRAGMA query_only = 0", "PRAGMA query_only = 1"));
  Json refused = result(3);
  refused.add("code", "write_failed");
  refused.add("message", "no room");
  finish("a", refused);
  CHECK(daemon->jobs.find(id)->state() == JobState::queued);
  CHECK(scheduler().problem() == "no room");
  database.query("PRAGMA query_only = 0");
  pass(3s);
  CHECK(task_of("a") == "job 1");
  CHECK(daemon->jobs.find(id)->state() == JobState::running);
}

TEST_CASE_METHOD(Lab, "a job whose process dies before it has begun gets five tries") {
  workers_begin = false;
  const JobId id = submit();
  for (int attempt = 0; attempt < 5; ++attempt) {
    CHECK(task_of("a") == "job 1");
    finish("a", {});
    finish("a");
  }
  CHECK(state_of(id) == "interrupted worker_died");
}

TEST_CASE_METHOD(Lab, "a job that had not begun outlasts a kill of the daemon, unless it is cancelled") {
  workers_begin = false;
  const JobId id = submit();
  Descriptor orphan(fcntl(workers.at("a")->assignment.lock, F_DUPFD_CLOEXEC, 0));
  restart();
  const bool cancelled = GENERATE(false, true);
  if (cancelled) scheduler().stop(id, cancellation());
  orphan = Descriptor();
  pass(tick);
  finish("a");
  CHECK(task_of("a") == (cancelled ? "none" : "job 1"));
  CHECK(state_of(id) == (cancelled ? "cancelled job_cancelled" : "running"));
}

TEST_CASE_METHOD(Lab, "a job that the database has lost holds up no other") {
  for (int i = 0; i < 3; ++i) submit();
  database.change("DELETE FROM orders WHERE job = 2");
  finish("a");
  pass(tick);
  CHECK(state_of(2) == "finished store_failed");
  CHECK(task_of("a") == "job 3");
}

TEST_CASE_METHOD(Lab, "a job at a limit is stopped, and killed if it grows by half again") {
  const bool of_memory = GENERATE(false, true);
  const std::int64_t limit = of_memory ? settings.job_limits.memory_bytes : settings.job_limits.disk_bytes;
  const JobId id = submit();
  submit();
  submit({.candidates = {"b"}});
  const auto worker = workers.at("a");
  const auto grow_to = [&](std::int64_t bytes) {
    (of_memory ? worker->used.memory_bytes : worker->used.disk_bytes) = bytes;
    pass(tick);
    return std::pair(worker->stops, worker->kills);
  };
  CHECK(grow_to(limit) == std::pair(0, 0));
  CHECK(grow_to(limit + 1) == std::pair(1, 0));
  CHECK(grow_to(limit * 3 / 2) == std::pair(1, 0));
  SECTION("it ends in time") { finish("a", result(0, false)); }
  SECTION("it grows on") {
    CHECK(grow_to(limit * 3 / 2 + 1) == std::pair(1, 1));
    finish("a", {});
    CHECK(task_of("a") == "check");
    finish("a");
  }
  CHECK(state_of(id) == (of_memory ? "interrupted memory_limit" : "interrupted disk_limit"));
  CHECK(task_of("a") == "job 2");
  CHECK(workers.at("b")->stops == 0);
}

TEST_CASE_METHOD(Lab, "a job with a lease lasts while its client renews or holds it") {
  submit();
  const JobId id = submit({.lease_ms = 3000});
  pass(3s);
  scheduler().renew(id);
  pass(3s);
  SECTION("by renewal alone") {}
  SECTION("by a connection") {
    PlayedConnection connection;
    scheduler().hold(id, connection);
    pass(20s);
    connection.drop();
    pass(2s);
  }
  CHECK(state_of(id) == "queued");
  pass(tick);
  CHECK(state_of(id) == "cancelled job_abandoned");
}

TEST_CASE_METHOD(Lab, "a bench is checked after a job that blames it, and only then") {
  submit();
  submit();
  const int exit_status = GENERATE(0, 1, 2, 3);
  finish("a", result(exit_status));
  CHECK(task_of("a") == (exit_status == 3 ? "check" : "job 2"));
}

TEST_CASE_METHOD(Lab, "a bench that fails its check is retried ever more slowly, and gets no job") {
  settings.health_interval = 5s;
  scheduler().check("a");
  const JobId id = submit();
  for (const Duration delay : {1s, 2s, 4s, 5s, 5s}) {
    finish("a", result(3));
    CHECK(first_bench("state") == "unhealthy");
    pass(delay - tick);
    CHECK(task_of("a") == "none");
    pass(tick);
  }
  finish("a");
  CHECK(state_of(id) == "running");
}

TEST_CASE_METHOD(Lab, "an idle bench is checked at its interval, and a check that hangs is killed") {
  pass(settings.health_interval - tick);
  CHECK(task_of("a") == "none");
  pass(tick + 60s);
  CHECK(workers.at("a")->kills == 0);
  pass(tick);
  CHECK(workers.at("a")->kills == 1);
  finish("a", {});
  CHECK(first_bench("problem") == "the health check did not end in time");
}

TEST_CASE_METHOD(Lab, "a reservation waits for the running job, and then admits only its own") {
  submit();
  const JobId other = submit({.priority = 9});
  const Reservation& reservation = reserve();
  CHECK_FALSE(reservation.granted);
  CHECK(testing::code_of([&] { reserve(); }) == "bench_reserved");
  finish("a");
  CHECK(reservation.granted);
  CHECK(first_bench("state") == "reserved");
  CHECK(state_of(submit({.reservation = reservation.id})) == "running");
  CHECK(state_of(other) == "queued");
}

TEST_CASE_METHOD(Lab, "a reservation that expires ends its jobs, and its bench is checked before the next") {
  const std::int64_t id = reserve(10s).id;
  const JobId running = submit({.reservation = id});
  const JobId queued = submit({.reservation = id});
  const JobId other = submit();
  pass(10s);
  CHECK(state_of(queued) == "queued");
  pass(tick);
  CHECK(state_of(queued) == "cancelled reservation_ended");
  CHECK(testing::code_of([&] { submit({.reservation = id}); }) == "reservation_ended");
  CHECK(workers.at("a")->stops == 1);
  finish("a", result(0, false));
  CHECK(state_of(running) == "cancelled reservation_ended");
  CHECK(task_of("a") == "check");
  finish("a");
  CHECK(state_of(other) == "running");
}

TEST_CASE_METHOD(Lab, "a reservation lasts while it is renewed or held, and no routine check disturbs it") {
  Reservation& reservation = reserve(40s);
  pass(40s);
  daemon->reservations.renew(reservation);
  pass(40s);
  SECTION("by renewal alone") {}
  SECTION("by a connection") {
    PlayedConnection connection;
    daemon->reservations.hold(reservation, connection);
    pass(20s);
    connection.drop();
    pass(2s);
  }
  CHECK(daemon->reservations.all().size() == 1);
  CHECK(task_of("a") == "none");
  pass(tick);
  CHECK(daemon->reservations.all().empty());
}

TEST_CASE_METHOD(Lab, "a reservation can be renewed while nothing can be stored") {
  Reservation& reservation = reserve(10s);
  database.query("PRAGMA query_only = 1");
  pass(8s);
  daemon->reservations.renew(reservation);
  pass(8s);
  CHECK(daemon->reservations.all().size() == 1);
}

TEST_CASE_METHOD(Lab, "after a restart the running job is salvaged, and the queue goes on in its order") {
  for (const int priority : {0, 0, 1}) submit({.priority = priority});
  start();
  CHECK(task_of("a") == "salvage 1");
  finish("a", result(3, false));
  CHECK(state_of(1) == "interrupted server_stopped");
  CHECK(task_of("a") == "job 3");
  finish("a");
  CHECK(task_of("a") == "job 2");
}

TEST_CASE_METHOD(Lab, "a bench waits for a worker that outlived its daemon") {
  submit();
  Descriptor orphan(fcntl(workers.at("a")->assignment.lock, F_DUPFD_CLOEXEC, 0));
  restart();
  pass(5s);
  CHECK(task_of("a") == "none");
  CHECK_THAT(first_bench("problem"), Catch::Contains("last start"));
  orphan = Descriptor();
  pass(tick);
  CHECK(task_of("a") == "check");
}

TEST_CASE_METHOD(Lab, "a restart without a bench ends that bench's jobs") {
  for (int i = 0; i < 2; ++i) submit({.candidates = {"b"}});
  benches.pop_back();
  start();
  CHECK(state_of(1) == "interrupted server_stopped");
  CHECK(state_of(2) == "finished no_bench_fits");
}

TEST_CASE_METHOD(Lab, "downtime counts against the queue's time-out, but a job's lease starts anew") {
  submit();
  const JobId limited = submit({.queue_timeout_ms = 60'000});
  const JobId leased = submit({.lease_ms = 20'000});
  restart(50s);
  pass(10s - tick);
  CHECK(state_of(limited) == "queued");
  pass(tick);
  CHECK(state_of(limited) == "timed_out queue_timeout");
  CHECK(state_of(leased) == "queued");
}

TEST_CASE_METHOD(Lab, "a reservation keeps its end through a restart, and a held one gets its whole lease") {
  Reservation& reservation = reserve(10s);
  PlayedConnection connection;
  const bool held = GENERATE(false, true);
  if (held) daemon->reservations.hold(reservation, connection);
  start(6s);
  pass((held ? 10s : 4s) - tick);
  CHECK(daemon->reservations.all().size() == 1);
  pass(tick);
  CHECK(daemon->reservations.all().empty());
}

TEST_CASE_METHOD(Lab, "shutting down stops the running jobs, and keeps the queue") {
  const JobId running = submit();
  const JobId queued = submit();
  bool done = false;
  scheduler().shut_down([&] { done = true; });
  CHECK(testing::code_of([&] { submit(); }) == "server_stopped");
  CHECK(workers.at("a")->stops == 1);
  CHECK(workers.at("a")->kills == 0);
  scheduler().shut_down([&] { done = true; });
  CHECK(workers.at("a")->kills == 1);
  CHECK_FALSE(done);
  finish("a", result(0, false));
  CHECK(done);
  CHECK(state_of(running) == "interrupted server_stopped");
  CHECK(state_of(queued) == "queued");
  start();
  CHECK(state_of(queued) == "running");
}

}  // namespace
}  // namespace cellbench::server
