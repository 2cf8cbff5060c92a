// The queue, and which job gets which bench.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "daemon/service/server/job_store.hpp"
#include "daemon/service/server/reservations.hpp"
#include "daemon/service/server/slot.hpp"

namespace cellbench::server {

class Scheduler {
 public:
  /// Takes up the jobs of the last start: queued ones stay queued, and running ones are wound up.
  Scheduler(http::Loop& loop, const Settings& settings, const std::vector<BenchPlan>& benches,
            JobStore& store, Reservations& reservations, Events& events,
            Worker::Starter start_worker = start_worker_process);

  /// Stores and queues a job whose spec (JobSpec::json) has been checked, and returns it as it then is.
  Job submit(Job job, const std::string& spec);
  /// These three do nothing to a job that has ended.
  void stop(JobId id, const Outcome& reason, bool force = false);
  void renew(JobId id);
  void hold(JobId id, http::Stream& connection);
  /// Refuses with 404.
  Job job(JobId id) const;

  /// Ends a reservation, and its jobs. Returns it as it ended.
  Json release(std::int64_t reservation, const std::string& reason);
  /// Has a bench checked as soon as it is free. Refuses with 404.
  void check(const std::string& bench);
  /// Starts whatever can start. Call it after making a reservation.
  void dispatch();

  /// The API's list of `Bench`.
  Json benches() const;
  /// This says why the host keeps queued jobs from starting, and is empty if it does not.
  const std::string& problem() const { return problem_; }
  std::size_t queued() const { return queue_.size(); }
  std::size_t running() const { return open_.size() - queue_.size(); }

  /// Stops the running jobs and starts no more. `done` runs when the benches are off.
  void shut_down(http::Action done);

 private:
  struct OpenJob {
    Job job;
    Lease lease;
    Instant queue_deadline = Instant::max();
    int early_deaths = 0;  ///< So many of its processes have died before it began.
  };
  /// By falling priority, then by age.
  using Place = std::pair<std::int64_t, JobId>;

  void take_up(const Job& job);
  void recover();
  void tick();
  void start_jobs();
  bool start(Job& job, Slot& slot);
  void require_room() const;
  void hold_up(const std::string& problem);
  void put_back(JobId id);
  void take_back(JobId id, const Outcome& reason);
  void end_if_stranded(const Job& job);
  bool has_begun(const Job& job) const;
  void end(JobId id, const Outcome& outcome, const Json& figures = {});
  Slot* slot_named(const std::string& name);
  bool must_take_turns(const Slot& slot) const;
  void announce_benches();

  const http::Loop& loop_;
  const Settings& settings_;
  JobStore& store_;
  Reservations& reservations_;
  Events& events_;
  std::deque<Slot> slots_;
  std::map<JobId, OpenJob> open_;
  std::set<Place> queue_;
  std::map<std::string, std::string> announced_;
  std::string problem_;
  Instant next_start_ = Instant::min();
  http::Action shut_down_;
};

}  // namespace cellbench::server
