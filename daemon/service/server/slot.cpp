#include "daemon/service/server/slot.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>

#include "hil_adapters/base/log.hpp"
#include "reports/folder.hpp"
#include "reports/json_writer.hpp"

namespace cellbench::server {
namespace {

constexpr Duration check_time_limit = 60s;
constexpr Duration salvage_time_limit = 30min;
constexpr int salvage_attempts_max = 3;
constexpr Duration first_check_retry = 1s;
/// A process that outlasts SIGKILL by this long hangs in the kernel.
constexpr Duration kill_timeout = 10s;

}  // namespace

Slot::Slot(http::Loop& loop, const Settings& settings, const BenchPlan& plan, std::string health, Hooks hooks)
    : loop_(loop), settings_(settings), plan_(plan), health_(std::move(health)), hooks_(std::move(hooks)) {}

Json Slot::json() const {
  const bool checking = must_check_ || checked_ms_ == 0;
  const char* state = job_ != 0 ? "busy" : !is_healthy() ? "unhealthy" : checking ? "checking" : "idle";
  return Json::object({{"name", plan_.name},
                       {"state", state},
                       {"capabilities", plan_.capabilities},
                       {"job", job_ != 0 ? Json(job_) : Json()},
                       {"process", worker_ ? Json(worker_->pid()) : Json()},
                       {"problem", text_json(problem_)},
                       {"checked", time_json(checked_ms_)}});
}

/// The workers of a daemon that was killed share its lock, and have it until the last is gone.
bool Slot::take_lock() {
  if (lock_) return true;
  const std::filesystem::path path = settings_.state / "locks" / sha256_hex(plan_.name);
  Descriptor file(open(path.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600));
  if (!file) {
    problem_ = fmt::format("cannot open {}: {}", path.string(), std::strerror(errno));
  } else if (flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
    problem_ = "a worker of the server's last start still has the bench, and is being stopped";
  } else {
    problem_.clear();
    lock_ = std::move(file);
  }
  return static_cast<bool>(lock_);
}

void Slot::start(Task task, const std::string& spec, Duration limit) {
  reports::JsonWriter json;
  json.begin_object()
      .begin_object("bench")
      .add("path", plan_.source.path)
      .add("text", plan_.source.text)
      .end();
  json.add("job", job_)
      .add("folder", task == Task::check ? "" : folder_.path.string())
      .add("mark", folder_.mark);
  // The spec may be megabytes, so it is not parsed here.
  json.add("memory_bytes", settings_.job_limits.memory_bytes)
      .add("disk_bytes", settings_.job_limits.disk_bytes);
  json.add("make_safe", must_check_ || unsafe_);
  json.add("grace_ms", settings_.stop_grace / 1ms).key("order").verbatim(spec).end();
  const auto event = [this](std::string_view name, const Json& data) {
    if (name != "teardown") return hooks_.job_event(job_, name, data);
    teardown_ = std::chrono::milliseconds(data.integer());
  };
  const auto gone = [this](const Json& result, const std::string& fate) {
    worker_.reset();
    ended(result, fate);
    hooks_.worker_ended();
  };
  task_ = task;
  limit_ = limit;
  deadline_ = limit > 0s ? loop_.now() + limit : Instant::max();
  teardown_ = {};
  stopped_.reset();
  killed_ = false;
  worker_ = hooks_.start_worker(loop_, {plan_.name, json.take(), lock_.get(), event, gone});
}

void Slot::take_job(const Job& job) {
  job_ = job.id;
  folder_ = JobFolder::of(settings_.folder_of(job.id), job);
  reason_.reset();
  withdrawal_.reset();
  outgrown_ = false;
}

void Slot::run(const Job& job, const std::string& spec) {
  take_job(job);
  try {
    start(Task::job, spec, std::chrono::milliseconds(job.run_timeout_ms));
  } catch (...) {
    job_ = 0;
    throw;
  }
}

void Slot::inherit(const Job& job) {
  take_job(job);
  reason_ = Outcome::cut_short(JobState::interrupted, errors::server_stopped,
                               "the server was killed or lost power during the job, which is not run again.");
}

void Slot::stop(const Outcome& reason, bool force) {
  if (job_ == 0) return;
  if (!reason_) reason_ = reason;
  if (!withdrawal_ && reason.error_code != errors::server_stopped.name) withdrawal_ = reason;
  if (!worker_ || task_ != Task::job) return;
  if (!stopped_) {
    stopped_ = loop_.now();
    worker_->stop();
  }
  if (force) worker_->kill();
}

void Slot::enforce_deadline() {
  if (!worker_ || stuck_) return;
  const Instant now = loop_.now();
  if (killed_) {
    if (now < deadline_) return;
    stuck_ = true;
    problem_ = fmt::format("process {} hangs in the kernel and cannot be killed. Unplug the adapter.",
                           worker_->pid());
    logging::warning("bench {}: {}", plan_.name, problem_);
    if (job_ != 0) settle({});
  } else if (stopped_ ? now > *stopped_ + settings_.stop_grace + teardown_
                      : now > deadline_ && task_ != Task::job) {
    worker_->kill();
    killed_ = true;
    deadline_ = now + kill_timeout;
  } else if (now > deadline_) {
    stop(Outcome::cut_short(JobState::timed_out, errors::run_timeout,
                            fmt::format("the job ran past its limit of {:g} s. Raise it with --run-timeout.",
                                        to_seconds(limit_))));
  }
}

void Slot::enforce_limits() {
  if (!worker_ || stuck_ || task_ == Task::check) return;
  const auto excess = settings_.job_limits.excess_of(worker_->usage(folder_.path));
  if (!excess) return;
  if (!reason_ && task_ == Task::job) worker_->tell_limit(excess->error.code());
  stop(Outcome::cut_short(JobState::interrupted, excess->error.code(), excess->error.what()));
  if (excess->must_kill && !std::exchange(outgrown_, true)) worker_->kill();
}

void Slot::give_up_unbegun() {
  const JobId id = std::exchange(job_, 0);
  withdrawal_ ? hooks_.job_ended(id, *withdrawal_, {}) : hooks_.job_returned(id, *reason_);
}

void Slot::tend(bool routine) {
  if (worker_ || !take_lock()) return;
  if (job_ != 0 && !folder_.has_begun()) give_up_unbegun();
  // The check comes first, since opening the bench turns off the field that a killed run left on.
  if (must_check_ || (job_ == 0 && routine && loop_.now() >= next_check_)) return start_own(Task::check);
  if (job_ != 0) outgrown_ ? settle({}) : start_own(Task::salvage);
}

void Slot::start_own(Task task) {
  try {
    task == Task::check ? start(task, health_, check_time_limit) : start(task, "null", salvage_time_limit);
  } catch (const std::exception& error) {
    ended({}, fmt::format("did not start: {}", error.what()));
  }
}

void Slot::ended(const Json& result, const std::string& fate) {
  stuck_ = false;
  if (task_ == Task::check) return checked(result, fate);
  if (task_ == Task::job && job_ != 0 && result["code"].text() == errors::write_failed.name &&
      !folder_.has_begun()) {
    reason_ = Outcome::reported(result);
    return give_up_unbegun();
  }
  if (result.is_null()) folder_.remove_partial_files();
  if (result.is_null() && task_ == Task::job && reason_ &&
      (reason_->error_code == errors::memory_limit.name || reason_->error_code == errors::disk_limit.name)) {
    reports::explain_kill(folder_.path, {reason_->error_code, reason_->error_message, Blame::bench});
  }
  if (task_ == Task::job && Outcome::reported(result).exit_status >= static_cast<int>(Blame::bench))
    suspect();
  if (job_ == 0) return;
  if (task_ == Task::job && !reason_) {
    reason_ =
        Outcome::cut_short(JobState::interrupted, errors::worker_died,
                           fmt::format("the job's process {}. The job is not run again.",
                                       result.is_null() ? fate : "was stopped from outside the server"));
  }
  if (!result.is_null() || (task_ == Task::salvage && ++salvages_ >= salvage_attempts_max)) settle(result);
}

void Slot::checked(const Json& result, const std::string& fate) {
  std::string problem;
  if (result.is_null()) {
    problem = killed_ ? "the health check did not end in time" : "the health check's process " + fate;
  } else if (const Outcome outcome = Outcome::reported(result); outcome.exit_status != 0) {
    problem = fmt::format("{} [{}]", outcome.error_message, outcome.error_code);
  }
  if (problem != problem_) {
    logging::warning("bench {} {}", plan_.name,
                     problem.empty() ? "is back in the pool" : "is out of the pool: " + problem);
  }
  problem_ = problem;
  must_check_ = false;
  unsafe_ = result.is_null() || result["unsafe"].flag();
  checked_ms_ = loop_.wall_ms();
  retry_delay_ =
      is_healthy() ? 0s : std::min(std::max(2 * retry_delay_, first_check_retry), settings_.health_interval);
  next_check_ = loop_.now() + (is_healthy() ? settings_.health_interval : retry_delay_);
}

void Slot::settle(const Json& result) {
  Outcome outcome = *std::exchange(reason_, {});
  if (result["whole"].flag()) outcome = Outcome::reported(result);
  outcome.source = result["source"].text();
  salvages_ = 0;
  hooks_.job_ended(std::exchange(job_, 0), outcome, result["figures"]);
}

}  // namespace cellbench::server
