#include "daemon/service/server/scheduler.hpp"

#include <algorithm>

#include "hil_adapters/base/log.hpp"

namespace cellbench::server {
namespace {

constexpr Duration scheduler_tick = 100ms;
constexpr Duration catch_up_interval = 1s;
constexpr Duration start_retry_interval = 1s;
/// A job whose process dies this often before it begins is taken for the cause.
constexpr int early_deaths_max = 5;
/// Each end is a commit, so a whole queue that expires at once is spread over several ticks.
constexpr std::size_t expiries_per_tick_max = 32;

Topic topic_of_job(JobId id) { return {Topic::Kind::job, id}; }

Instant after_ms(Instant now, std::int64_t limit_ms) {
  return limit_ms == 0 ? Instant::max() : now + std::chrono::milliseconds(limit_ms);
}

bool may_run_on(const Job& job, const Slot& slot) {
  return std::ranges::count(job.candidates, slot.plan().name) != 0;
}

}  // namespace

Scheduler::Scheduler(http::Loop& loop, const Settings& settings, const std::vector<BenchPlan>& benches,
                     JobStore& store, Reservations& reservations, Events& events,
                     Worker::Starter start_worker)
    : loop_(loop), settings_(settings), store_(store), reservations_(reservations), events_(events) {
  const Slot::Hooks hooks{.job_event =
                              [this](JobId id, std::string_view name, Json data) {
                                data.add("job", id);
                                events_.publish_and_keep(topic_of_job(id), name, data);
                              },
                          .job_ended = [this](JobId id, const Outcome& outcome,
                                              const Json& figures) { end(id, outcome, figures); },
                          .job_returned = [this](JobId id, const Outcome& reason) { take_back(id, reason); },
                          .worker_ended = [this] { dispatch(); },
                          .start_worker = std::move(start_worker)};
  const std::string health = health_check_spec(settings).json().dump();
  for (const BenchPlan& plan : benches) slots_.emplace_back(loop, settings, plan, health, hooks);
  store_.skip_ids_to(last_job_folder(settings.folder_of(0).parent_path()));
  recover();
  loop.post([this] { tick(); });
  loop.every(scheduler_tick, [this] { tick(); });
  loop.every(usage_interval, [this] {
    for (Slot& slot : slots_) slot.enforce_limits();
  });
  loop.every(catch_up_interval, [this] { store_.catch_up(); });
}

void Scheduler::take_up(const Job& job) {
  open_[job.id] = {
      job, Lease(after_ms(loop_.now(), job.lease_ms)),
      job.queue_timeout_ms == 0 ? Instant::max() : loop_.instant_of(job.submitted_ms + job.queue_timeout_ms)};
  if (job.state() == JobState::queued) queue_.emplace(-job.priority, job.id);
}

bool Scheduler::has_begun(const Job& job) const {
  return JobFolder::of(settings_.folder_of(job.id), job).has_begun();
}

void Scheduler::recover() {
  const std::vector<Job> queued = store_.list({.state = JobState::queued, .limit = INT64_MAX});
  std::vector<Job> running = store_.list({.state = JobState::running, .limit = INT64_MAX});
  // After a full disk a bench can have several on record, and only the last can still have a process.
  std::ranges::stable_sort(running, std::greater(), &Job::started_ms);
  for (const Job& job : running) {
    take_up(job);
    if (Slot* slot = slot_named(job.bench); slot != nullptr && slot->job() == 0) {
      slot->inherit(job);
    } else if (!has_begun(job)) {
      put_back(job.id);
    } else {
      end(job.id, Outcome::cut_short(JobState::interrupted, errors::server_stopped,
                                     "the server was killed before it stored the job's end. `cellbench "
                                     "report` rebuilds the reports from the job's journal."));
    }
  }
  for (const Job& job : queued) {
    take_up(job);
    if (!has_begun(job)) {
      end_if_stranded(job);
      continue;
    }
    end(job.id,
        Outcome::cut_short(
            JobState::interrupted, errors::server_stopped,
            fmt::format("the job has a journal in {}, and is not run again. Is the database an older backup?",
                        settings_.folder_of(job.id).string())));
  }
}

void Scheduler::end_if_stranded(const Job& job) {
  if (std::ranges::none_of(slots_, [&](const Slot& slot) { return may_run_on(job, slot); })) {
    end(job.id,
        Outcome::failed(Error(errors::no_bench_fits, "the server has restarted without the job's benches.")));
  } else if (job.reservation != 0 && !reservations_.all().contains(job.reservation)) {
    end(job.id,
        Outcome::cut_short(JobState::cancelled, errors::reservation_ended, "the job's reservation ended."));
  }
}

Job Scheduler::submit(Job job, const std::string& spec) {
  if (shut_down_) http::refuse(http::Status::unavailable, errors::server_stopped, "the server is stopping.");
  if (queue_.size() >= settings_.queued_max) {
    http::refuse(http::Status::too_many_requests, errors::too_many_requests,
                 "the queue is full, with {} jobs. Try again later.", queue_.size());
  }
  if (job.reservation != 0) reservations_.at(job.reservation);
  job.submitted_ms = loop_.wall_ms();
  store_.add(job, spec);
  take_up(job);
  events_.publish(topic_of_job(job.id), "job", job.json());
  dispatch();
  return this->job(job.id);
}

Job Scheduler::job(JobId id) const {
  if (const auto open = open_.find(id); open != open_.end()) return open->second.job;
  if (std::optional<Job> stored = store_.find(id)) return *stored;
  http::refuse(http::Status::not_found, errors::not_found, "there is no job {}.", id);
}

void Scheduler::stop(JobId id, const Outcome& reason, bool force) {
  const auto open = open_.find(id);
  if (open == open_.end()) return;
  if (open->second.job.state() == JobState::queued) return end(id, reason);
  slot_named(open->second.job.bench)->stop(reason, force);
}

void Scheduler::renew(JobId id) {
  if (const auto open = open_.find(id); open != open_.end())
    open->second.lease.renew(after_ms(loop_.now(), open->second.job.lease_ms));
}

void Scheduler::hold(JobId id, http::Stream& connection) {
  const auto open = open_.find(id);
  if (open != open_.end() && open->second.job.lease_ms != 0) open->second.lease.hold(connection, loop_);
}

void Scheduler::end(JobId id, const Outcome& outcome, const Json& figures) {
  Job job = std::move(open_.extract(id).mapped().job);
  queue_.erase({-job.priority, id});
  job.outcome = outcome;
  job.ended_ms = loop_.wall_ms();
  store_.end(job, figures);
  logging::info("job {} ended: {}, {}", id, to_string(job.state()), outcome.verdict);
  events_.publish(topic_of_job(id), "job", job.json());
  events_.close(topic_of_job(id));
}

Json Scheduler::release(std::int64_t reservation, const std::string& reason) {
  Json ended = reservations_.remove(reservation, reason);
  std::vector<JobId> jobs;
  for (const auto& [id, open] : open_) {
    if (open.job.reservation == reservation) jobs.push_back(id);
  }
  for (const JobId id : jobs) {
    stop(id, Outcome::cut_short(JobState::cancelled, errors::reservation_ended,
                                "the job's reservation ended: " + reason));
  }
  // Its holder may have rewired it, or left the field on.
  if (Slot* slot = slot_named(ended["bench"].text())) slot->suspect();
  dispatch();
  return ended;
}

void Scheduler::check(const std::string& bench) {
  Slot* slot = slot_named(bench);
  if (slot == nullptr) http::refuse(http::Status::not_found, errors::not_found, "there is no such bench.");
  slot->suspect();
  dispatch();
}

void Scheduler::tick() {
  std::vector<std::pair<JobId, Outcome>> expired;
  const Instant now = loop_.now();
  for (const auto& [id, open] : open_) {
    if (expired.size() >= expiries_per_tick_max + slots_.size()) break;
    if (open.lease.expired(now)) {
      expired.emplace_back(
          id,
          Outcome::cut_short(JobState::cancelled, errors::job_abandoned,
                             "the client that waited for the job has gone. With --detach a job needs none."));
    } else if (open.job.state() == JobState::queued && now > open.queue_deadline) {
      expired.emplace_back(
          id,
          Outcome::cut_short(JobState::timed_out, errors::queue_timeout,
                             fmt::format("no bench came free within {:g} s. See `cellbench jobs --benches`.",
                                         static_cast<double>(open.job.queue_timeout_ms) / 1000)));
    }
  }
  for (const auto& [id, reason] : expired) stop(id, reason);
  for (const auto& [id, reservation] : std::map(reservations_.all())) {
    if (reservation.lease.expired(now))
      release(id, reservation.until_ms == 0 ? "its holder has gone." : "its time is up.");
  }
  for (Slot& slot : slots_) slot.enforce_deadline();
  dispatch();
}

Slot* Scheduler::slot_named(const std::string& name) {
  const auto found = std::ranges::find_if(slots_, [&](const Slot& slot) { return slot.plan().name == name; });
  return found == slots_.end() ? nullptr : &*found;
}

bool Scheduler::must_take_turns(const Slot& slot) const {
  const std::string& lock = slot.plan().shared_lock;
  return !lock.empty() && std::ranges::any_of(slots_, [&](const Slot& other) {
    if (&other == &slot || other.plan().shared_lock != lock) return false;
    const Reservation* reservation = reservations_.of_bench(other.plan().name);
    return other.has_worker() || (reservation != nullptr && reservation->granted);
  });
}

void Scheduler::dispatch() {
  for (Slot& slot : slots_) {
    if (must_take_turns(slot)) continue;
    Reservation* reservation = reservations_.of_bench(slot.plan().name);
    // A reserved bench's adapter is its holder's, so nothing but their jobs may open it unasked.
    if (!shut_down_ || slot.job() != 0) slot.tend(reservation == nullptr);
    if (reservation != nullptr && slot.is_free()) reservations_.grant(*reservation);
  }
  if (!shut_down_) start_jobs();
  announce_benches();
  if (shut_down_ && std::ranges::all_of(slots_, &Slot::is_settled)) shut_down_();
}

void Scheduler::start_jobs() {
  if (queue_.empty()) problem_.clear();
  if (loop_.now() < next_start_) return;
  std::vector<std::pair<Slot*, std::int64_t>> offers;  // Each with the reservation that a job must have.
  for (Slot& slot : slots_) {
    const Reservation* reservation = reservations_.of_bench(slot.plan().name);
    if (!slot.is_free() || must_take_turns(slot)) continue;
    if (reservation != nullptr || slot.is_healthy())
      offers.emplace_back(&slot, reservation != nullptr ? reservation->id : 0);
  }
  for (auto place = queue_.begin(); place != queue_.end() && !offers.empty();) {
    Job& job = open_.at(place++->second).job;
    const auto offer = std::ranges::find_if(offers, [&](const auto& each) {
      return each.second == job.reservation && may_run_on(job, *each.first) && !must_take_turns(*each.first);
    });
    if (offer == offers.end()) continue;
    if (!start(job, *offer->first)) return;
    offers.erase(offer);
  }
}

void Scheduler::require_room() const {
  std::error_code absent;
  const std::filesystem::path jobs = settings_.folder_of(0).parent_path();
  const std::filesystem::path& folder = exists(jobs, absent) ? jobs : settings_.state;
  if (space(folder, absent).available >= settings_.room_bytes_min) return;
  fail(errors::store_full, "the disk of {} has less than {} MiB free. Free some space.", folder.string(),
       settings_.room_bytes_min >> 20);
}

/// The answer is false if the host is at fault, so that no other job need try.
bool Scheduler::start(Job& job, Slot& slot) {
  const JobId id = job.id;
  try {
    require_room();
    Job started = job;
    started.outcome.state = JobState::running;
    started.bench = slot.plan().name;
    started.started_ms = loop_.wall_ms();
    const std::string spec = store_.start(started);
    queue_.erase({-job.priority, id});
    job = std::move(started);
    slot.run(job, spec);
  } catch (const JobStore::NotQueued& error) {
    end(id, Outcome::failed(error));
    return true;
  } catch (const std::exception& error) {
    hold_up(error.what());
    if (job.state() == JobState::running) put_back(id);
    return false;
  }
  if (!std::exchange(problem_, {}).empty()) logging::warning("jobs start again");
  events_.publish(topic_of_job(id), "job", job.json());
  return true;
}

void Scheduler::hold_up(const std::string& problem) {
  if (problem != problem_) logging::warning("no job can start, and the queue waits: {}", problem);
  problem_ = problem;
  next_start_ = loop_.now() + start_retry_interval;
}

void Scheduler::put_back(JobId id) {
  Job& job = open_.at(id).job;
  job.outcome = {};
  job.bench.clear();
  job.started_ms = 0;
  store_.put_back(job);
  queue_.emplace(-job.priority, id);
  events_.publish(topic_of_job(id), "job", job.json());
  end_if_stranded(job);
}

void Scheduler::take_back(JobId id, const Outcome& reason) {
  if (reason.error_code == errors::worker_died.name && ++open_.at(id).early_deaths >= early_deaths_max)
    return end(id, reason);
  if (reason.error_code == errors::write_failed.name) hold_up(reason.error_message);
  logging::info("job {} had not begun, and is queued again", id);
  put_back(id);
}

Json Scheduler::benches() const {
  Json list = Json::array();
  for (const Slot& slot : slots_) {
    const Reservation* reservation = reservations_.of_bench(slot.plan().name);
    Json& bench = list.add(slot.json());
    bench.add("reservation", reservation != nullptr ? reservation->json() : Json());
    if (reservation != nullptr && slot.job() == 0) bench.set("state", "reserved");
  }
  return list;
}

void Scheduler::announce_benches() {
  const Json all = benches();
  for (const Json& bench : all.items()) {
    const std::string text = bench.dump();
    if (std::exchange(announced_[bench["name"].text()], text) != text) events_.publish({}, "bench", bench);
  }
}

void Scheduler::shut_down(http::Action done) {
  const bool impatient = static_cast<bool>(shut_down_);
  shut_down_ = std::move(done);
  for (Slot& slot : slots_) {
    slot.stop(Outcome::cut_short(JobState::interrupted, errors::server_stopped,
                                 "the server was stopped during the job, which is not run again."),
              impatient);
  }
  dispatch();
}

}  // namespace cellbench::server
