#include "daemon/service/server/job_store.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/log.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::server {
namespace {

constexpr off_t ballast_bytes = 1 << 20;
constexpr int outdated_batch = 200;

constexpr std::string_view job_tables_v1 = R"(
  CREATE TABLE jobs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, user TEXT, priority INTEGER, candidates TEXT,
    reservation INTEGER, queue_timeout_ms INTEGER, run_timeout_ms INTEGER, lease_ms INTEGER, key TEXT,
    digest TEXT, bench TEXT, submitted_ms INTEGER, started_ms INTEGER, ended_ms INTEGER, state TEXT NOT NULL,
    verdict TEXT, exit_status INTEGER, error_code TEXT, error_message TEXT, source TEXT);
  CREATE UNIQUE INDEX jobs_by_key ON jobs (user, key) WHERE key IS NOT NULL;
  CREATE INDEX jobs_by_state ON jobs (state);
  CREATE INDEX jobs_by_end ON jobs (ended_ms);
  CREATE TABLE orders (job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, content TEXT);
  CREATE TABLE series (
    id INTEGER PRIMARY KEY AUTOINCREMENT, scenario TEXT, step TEXT, metric TEXT, unit TEXT,
    UNIQUE (scenario, step, metric, unit));
  CREATE TABLE figures (
    series INTEGER REFERENCES series, job INTEGER REFERENCES jobs ON DELETE CASCADE, summary TEXT,
    PRIMARY KEY (series, job)) WITHOUT ROWID;
  CREATE INDEX figures_by_job ON figures (job);)";

constexpr std::string_view job_columns =
    "id, name, user, priority, candidates, reservation, queue_timeout_ms, run_timeout_ms, lease_ms, key, "
    "digest, bench, submitted_ms, started_ms, ended_ms, state, verdict, exit_status, error_code, "
    "error_message, source";

Job job_of(const store::Row& row) {
  auto cell = row.begin();
  const auto integer = [&] { return cell++->integer(); };
  const auto text = [&] { return cell++->text(); };
  return {.id = integer(),
          .name = text(),
          .user = text(),
          .priority = integer(),
          .candidates = Json::parse(text()).texts(),
          .reservation = integer(),
          .queue_timeout_ms = integer(),
          .run_timeout_ms = integer(),
          .lease_ms = integer(),
          .key = text(),
          .digest = text(),
          .bench = text(),
          .submitted_ms = integer(),
          .started_ms = integer(),
          .ended_ms = integer(),
          .outcome = {.state = parse_job_state(text()),
                      .verdict = text(),
                      .exit_status = integer(),
                      .error_code = text(),
                      .error_message = text(),
                      .source = text()}};
}

std::optional<Job> only_job(std::vector<Job> jobs) {
  return jobs.empty() ? std::nullopt : std::optional(std::move(jobs.front()));
}

}  // namespace

JobStore::JobStore(store::Database& database, std::filesystem::path ballast)
    : database_(database), ballast_(std::move(ballast)) {
  database_.migrate("jobs", {job_tables_v1});
  take_ballast();
}

void JobStore::take_ballast() {
  const Descriptor file(open(ballast_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
  has_ballast_ = file && posix_fallocate(file.get(), 0, ballast_bytes) == 0;
  if (!has_ballast_) unlink(ballast_.c_str());
}

void JobStore::add(Job& job, const std::string& spec) {
  database_.transaction([&] {
    const std::int64_t last_id =
        database_.query("SELECT max(seq) FROM sqlite_sequence WHERE name = 'jobs'")[0][0].integer();
    job.id = database_.insert(
        "INSERT INTO jobs (id, name, user, priority, candidates, reservation, queue_timeout_ms, "
        "run_timeout_ms, "
        "lease_ms, key, digest, submitted_ms, state) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULLIF(?, ''), ?, ?, "
        "'queued')",
        {std::max(last_id, skipped_id_) + 1, job.name, job.user, job.priority, Json(job.candidates).dump(),
         job.reservation, job.queue_timeout_ms, job.run_timeout_ms, job.lease_ms, job.key, job.digest,
         job.submitted_ms});
    database_.change("INSERT INTO orders VALUES (?, ?)", {job.id, spec});
  });
}

std::string JobStore::start(const Job& job) {
  const std::vector<store::Row> spec = database_.query("SELECT content FROM orders WHERE job = ?", {job.id});
  const auto unsaved = unsaved_.find(job.id);
  const bool was_put_back = unsaved != unsaved_.end() && unsaved->second.first.state() == JobState::queued;
  if (spec.empty() || database_.change("UPDATE jobs SET state = 'running', bench = ?, started_ms = ? "
                                       "WHERE id = ? AND (state = 'queued' OR ?)",
                                       {job.bench, job.started_ms, job.id, was_put_back}) != 1) {
    throw NotQueued(
        errors::store_failed,
        fmt::format("job {} is not queued in the database. Has another program changed it?", job.id));
  }
  unsaved_.erase(job.id);
  return spec[0][0].text();
}

void JobStore::add_figure(JobId job, const Json& figure) {
  const store::Row names{figure["scenario"].text(), figure["step"].text(), figure["metric"].text(),
                         figure["unit"].text()};
  const auto known =
      database_.query("SELECT id FROM series WHERE (scenario, step, metric, unit) = (?, ?, ?, ?)", names);
  const std::int64_t series =
      known.empty()
          ? database_.insert("INSERT INTO series (scenario, step, metric, unit) VALUES (?, ?, ?, ?)", names)
          : known[0][0].integer();
  database_.change("INSERT OR IGNORE INTO figures VALUES (?, ?, ?)", {series, job, figure["summary"].dump()});
}

bool JobStore::try_to_save(const Job& job, const Json& figures) {
  const Outcome& outcome = job.outcome;
  try {
    database_.transaction([&] {
      database_.change(
          "UPDATE jobs SET bench = ?, started_ms = ?, ended_ms = NULLIF(?, 0), state = ?, verdict = ?, "
          "exit_status = ?, error_code = ?, "
          "error_message = ?, source = ? WHERE id = ?",
          {job.bench, job.started_ms, job.ended_ms, to_string(outcome.state), outcome.verdict,
           outcome.exit_status, outcome.error_code, outcome.error_message, outcome.source, job.id});
      if (job.ended()) database_.change("DELETE FROM orders WHERE job = ?", {job.id});
      for (const Json& figure : figures.items()) add_figure(job.id, figure);
    });
    return true;
  } catch (const Error& error) {
    if (error.code() == errors::store_full && std::exchange(has_ballast_, false)) {
      unlink(ballast_.c_str());
      return try_to_save(job, figures);
    }
    if (!unsaved_.contains(job.id))
      logging::warning("the state of job {} is not stored yet: {}", job.id, error.what());
    return false;
  }
}

void JobStore::end(const Job& job, const Json& figures) {
  if (try_to_save(job, figures)) {
    unsaved_.erase(job.id);
  } else {
    unsaved_.insert_or_assign(job.id, std::pair(job, figures));
  }
}

void JobStore::catch_up() {
  while (!unsaved_.empty()) {
    const auto& [job, figures] = unsaved_.begin()->second;
    if (!try_to_save(job, figures)) return;
    unsaved_.erase(unsaved_.begin());
  }
  std::error_code unknown;
  if (!has_ballast_ && std::filesystem::space(ballast_.parent_path(), unknown).available > 4 * ballast_bytes)
    take_ballast();
}

void JobStore::remove(const std::vector<JobId>& jobs) {
  database_.transaction([&] {
    for (const JobId id : jobs) database_.change("DELETE FROM jobs WHERE id = ?", {id});
    database_.change(
        "DELETE FROM series WHERE NOT EXISTS (SELECT 1 FROM figures WHERE figures.series = series.id)");
  });
}

std::vector<Job> JobStore::select(std::string_view condition, const store::Row& values) const {
  std::vector<Job> jobs;
  for (const store::Row& row :
       database_.query(fmt::format("SELECT {} FROM jobs WHERE {}", job_columns, condition), values)) {
    const auto newer = unsaved_.find(row[0].integer());
    jobs.push_back(newer == unsaved_.end() ? job_of(row) : newer->second.first);
  }
  return jobs;
}

std::optional<Job> JobStore::find(JobId id) const { return only_job(select("id = ?", {id})); }

std::optional<Job> JobStore::find_by_key(const std::string& user, const std::string& key) const {
  return key.empty() ? std::nullopt : only_job(select("user = ? AND key = ?", {user, key}));
}

std::vector<Job> JobStore::list(const JobQuery& query) const {
  std::string condition = "id < ?";
  store::Row values{query.before};
  const auto require = [&](std::string_view test, const std::string& value) {
    if (value.empty()) return;
    condition.append(" AND ").append(test);
    values.emplace_back(value);
  };
  if (query.state) require("state = ?", to_string(*query.state));
  require("verdict = ?", query.verdict);
  require("bench = ?", query.bench);
  require("source = ?", query.source);
  require("instr(lower(name || char(10) || user), lower(?)) > 0", query.search);
  values.emplace_back(query.limit);
  std::vector<Job> jobs = select(condition + " ORDER BY id DESC LIMIT ?", values);
  if (query.state) std::erase_if(jobs, [&](const Job& job) { return job.state() != query.state; });
  return jobs;
}

std::vector<JobId> JobStore::outdated(std::int64_t time_ms, std::int64_t kept) const {
  std::vector<store::Row> rows = database_.query(
      "SELECT id FROM jobs WHERE ended_ms < ? ORDER BY ended_ms LIMIT ?", {time_ms, outdated_batch});
  if (rows.empty() && kept > 0) {
    rows = database_.query(
        "SELECT id FROM jobs WHERE ended_ms > 0 ORDER BY ended_ms DESC, id DESC LIMIT ? OFFSET ?",
        {outdated_batch, kept});
  }
  return mapped(rows, [](const store::Row& row) { return row[0].integer(); });
}

}  // namespace cellbench::server
