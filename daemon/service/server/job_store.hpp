// Jobs and their figures, in the database.
#pragma once

#include <map>
#include <optional>

#include "daemon/host/database.hpp"
#include "daemon/service/server/job.hpp"

namespace cellbench::server {

struct JobQuery {
  std::optional<JobState> state;
  JobId before = INT64_MAX;
  std::int64_t limit = 100;
  /// Each of these is left empty for any.
  std::string verdict;
  std::string bench;
  std::string source;
  std::string search;  ///< Part of the name or of the user, whatever the case of its ASCII letters.
};

class JobStore {
 public:
  /// `start` throws this for a job that can never start, unlike one that a full disk holds up.
  struct NotQueued : Error {
    using Error::Error;
  };

  /// `ballast` is a file that holds some room on the disk for when it is full.
  JobStore(store::Database& database, std::filesystem::path ballast);

  /// Gives `job` its id. `spec` is kept until the job ends.
  void add(Job& job, const std::string& spec);
  /// New jobs get higher ids than `id`, even if the database has never heard of that one.
  void skip_ids_to(JobId id) { skipped_id_ = id; }
  /// Stores that the job runs, and returns its spec. It can then start again only after `put_back`.
  std::string start(const Job& job);
  /// This stores that a job which never began is queued again. Like `end`, it never fails.
  void put_back(const Job& job) { end(job, {}); }
  /// Never fails: what cannot be stored is answered from memory until `catch_up` succeeds. `figures` is
  /// what a worker reports.
  void end(const Job& job, const Json& figures);
  void catch_up();
  void remove(const std::vector<JobId>& jobs);

  std::optional<Job> find(JobId id) const;
  std::optional<Job> find_by_key(const std::string& user, const std::string& key) const;
  /// The newest first.
  std::vector<Job> list(const JobQuery& query) const;
  /// Some of the jobs that ended before `time_ms`, or lie beyond the newest `kept` of those that ended.
  std::vector<JobId> outdated(std::int64_t time_ms, std::int64_t kept) const;

 private:
  std::vector<Job> select(std::string_view condition, const store::Row& values) const;
  bool try_to_save(const Job& job, const Json& figures);
  void add_figure(JobId job, const Json& figure);
  void take_ballast();

  store::Database& database_;
  std::filesystem::path ballast_;
  bool has_ballast_ = false;
  JobId skipped_id_ = 0;
  std::map<JobId, std::pair<Job, Json>> unsaved_;
};

}  // namespace cellbench::server
