// One bench of the pool, and the one worker at a time that may touch it.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "daemon/service/server/bench_plan.hpp"
#include "daemon/service/server/job_folder.hpp"
#include "daemon/service/server/worker_process.hpp"

namespace cellbench::server {

class Slot {
 public:
  struct Hooks {
    std::function<void(JobId, std::string_view name, const Json& data)> job_event;
    std::function<void(JobId, const Outcome&, const Json& figures)> job_ended;
    /// The job has not begun and may start again. It would otherwise have ended for this reason.
    std::function<void(JobId, const Outcome& reason)> job_returned;
    std::function<void()> worker_ended;
    Worker::Starter start_worker;
  };

  /// `health` is the health check's spec, as JSON.
  Slot(http::Loop& loop, const Settings& settings, const BenchPlan& plan, std::string health, Hooks hooks);

  const BenchPlan& plan() const { return plan_; }
  /// The job that has the bench, or 0.
  JobId job() const { return job_; }
  bool has_worker() const { return worker_ != nullptr; }
  /// Whether a job could start now, if its health is no matter.
  bool is_free() const { return lock_ && !worker_ && job_ == 0 && !must_check_; }
  /// Whether nothing would be left undone if the daemon ended now.
  bool is_settled() const { return !lock_ || stuck_ || (!worker_ && job_ == 0); }
  bool is_healthy() const { return problem_.empty(); }
  /// The API's `Bench`, but for its reservation.
  Json json() const;

  /// Fails with `worker_died` if no process can be started.
  void run(const Job& job, const std::string& spec);
  /// Takes over a job that an earlier daemon left running.
  void inherit(const Job& job);
  /// Ends the job for this reason, unless it is about to end by itself. With `force`, without its teardown.
  void stop(const Outcome& reason, bool force = false);
  /// Has the bench checked before its next job.
  void suspect() { must_check_ = true; }

  void enforce_deadline();
  /// This stops a job that takes too much memory or disk, and kills one that goes on growing.
  void enforce_limits();
  /// Starts the work that comes before any job: a check that is needed, the reports of a killed run, and with
  /// `routine` a check that is due.
  void tend(bool routine);

 private:
  enum class Task : std::uint8_t { job, check, salvage };

  bool take_lock();
  void take_job(const Job& job);
  void start(Task task, const std::string& spec, Duration limit);
  void start_own(Task task);
  void ended(const Json& result, const std::string& fate);
  void give_up_unbegun();
  void checked(const Json& result, const std::string& fate);
  void settle(const Json& result);

  http::Loop& loop_;
  const Settings& settings_;
  const BenchPlan& plan_;
  std::string health_;
  Hooks hooks_;
  Descriptor lock_;

  std::shared_ptr<Worker> worker_;
  Task task_ = Task::check;
  Instant deadline_;
  Duration limit_{};
  Duration teardown_{};
  std::optional<Instant> stopped_;
  bool killed_ = false;
  bool stuck_ = false;

  JobId job_ = 0;
  std::optional<Outcome> reason_;      ///< Why the job is ending early.
  std::optional<Outcome> withdrawal_;  ///< Why it must not go back to the queue, if it has not begun.
  JobFolder folder_;
  int salvages_ = 0;
  bool outgrown_ = false;  ///< It was killed for its size, and its reports would be no smaller.

  bool must_check_ = true;
  bool unsafe_ = false;  ///< The last check could not make every instrument safe.
  Instant next_check_;
  Duration retry_delay_{};
  std::int64_t checked_ms_ = 0;
  std::string problem_;
};

}  // namespace cellbench::server
