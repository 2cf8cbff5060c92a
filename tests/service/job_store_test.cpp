#include "daemon/service/server/job_store.hpp"

#include "tests/support/support.hpp"

namespace cellbench::server {
namespace {

using JobIds = std::vector<JobId>;

struct StoreRig {
  Job add(Job job = {}) {
    jobs.add(job, "spec of " + job.name);
    return job;
  }

  void finish(Job job, std::int64_t time_ms, const Json& figures = {}) {
    job.ended_ms = time_ms;
    job.outcome = {.state = JobState::finished, .verdict = "passed", .source = "virtual"};
    jobs.end(job, figures);
  }

  JobIds listed(const JobQuery& query) const {
    JobIds ids;
    for (const Job& job : jobs.list(query)) ids.push_back(job.id);
    return ids;
  }

  std::int64_t rows(const std::string& table) {
    return database.query("SELECT count(*) FROM " + table)[0][0].integer();
  }

  static Json figure(const std::string& metric, const Json& summary = 1) {
    return Json::object(
        {{"scenario", "s"}, {"step", "t"}, {"metric", metric}, {"unit", "ms"}, {"summary", summary}});
  }

  testing::TempDir folder;
  store::Database database{":memory:"};
  JobStore jobs{database, folder / "ballast"};
};

TEST_CASE_METHOD(StoreRig, "a job is stored whole, from its submission to its end") {
  Job job = add({.name = "it's",
                 .user = "ci",
                 .priority = -3,
                 .candidates = {"a", "b\""},
                 .reservation = 4,
                 .queue_timeout_ms = 5,
                 .run_timeout_ms = 6,
                 .lease_ms = 7,
                 .key = "k",
                 .digest = "d",
                 .submitted_ms = 1000});
  CHECK(jobs.find(job.id)->json().dump() == job.json().dump());
  job.bench = "a";
  job.started_ms = 2000;
  CHECK(jobs.start(job) == "spec of it's");
  CHECK(jobs.find(job.id)->state() == JobState::running);
  job.ended_ms = 3000;
  job.outcome = {JobState::timed_out, "aborted", 3, "run_timeout", "too long", "virtual"};
  jobs.end(job, {});
  const Job found = *JobStore(database, folder / "ballast").find(job.id);
  CHECK(found.json().dump() == job.json().dump());
  CHECK(std::vector{found.reservation, found.queue_timeout_ms, found.run_timeout_ms, found.lease_ms} ==
        JobIds{4, 5, 6, 7});
  CHECK(found.digest == "d");
  CHECK(rows("orders") == 0);
}

TEST_CASE_METHOD(StoreRig, "a job starts only once") {
  const Job job = add();
  jobs.start(job);
  CHECK(testing::code_of([&] { jobs.start(job); }) == "store_failed");
  finish(job, 1);
  CHECK(testing::code_of([&] { jobs.start(job); }) == "store_failed");
}

TEST_CASE_METHOD(StoreRig, "an idempotency key is one user's, for one job") {
  const Job first = add({.user = "a", .key = "k"});
  const Job second = add({.user = "b", .key = "k"});
  CHECK(testing::code_of([&] { add({.user = "a", .key = "k"}); }) == "store_failed");
  for (int i = 0; i < 2; ++i) add({.user = "a"});
  CHECK(jobs.find_by_key("a", "k")->id == first.id);
  CHECK(jobs.find_by_key("b", "k")->id == second.id);
  CHECK_FALSE(jobs.find_by_key("a", ""));
  CHECK(rows("orders") == 4);
}

TEST_CASE_METHOD(StoreRig, "jobs are listed newest first, by pages and by filters") {
  finish(add({.name = "Smoke", .user = "ci"}), 1);
  Job running = add({.name = "100% load", .user = "lab"});
  running.bench = "desk";
  jobs.start(running);
  add({.name = "soak", .user = "ci"});
  CHECK(listed({}) == JobIds{3, 2, 1});
  CHECK(listed({.before = 3, .limit = 1}) == JobIds{2});
  CHECK(listed({.state = JobState::queued}) == JobIds{3});
  CHECK(listed({.verdict = "passed", .source = "virtual"}) == JobIds{1});
  CHECK(listed({.bench = "desk"}) == JobIds{2});
  CHECK(listed({.search = "sMOK"}) == JobIds{1});
  CHECK(listed({.search = "CI"}) == JobIds{3, 1});
  CHECK(listed({.search = "%"}) == JobIds{2});
}

TEST_CASE_METHOD(StoreRig, "jobs are outdated by their end, and never before it") {
  for (const std::int64_t time_ms : {300, 100, 200}) finish(add(), time_ms);
  add();
  CHECK(jobs.outdated(100, 0).empty());
  CHECK(jobs.outdated(INT64_MAX, 0) == JobIds{2, 3, 1});
  CHECK(jobs.outdated(0, 2) == JobIds{2});
  CHECK(jobs.outdated(0, 3).empty());
}

TEST_CASE_METHOD(StoreRig, "a removed job takes its figures with it, and its id is not used again") {
  finish(add(), 1, Json::array({figure("shared")}));
  finish(add(), 2, Json::array({figure("shared"), figure("own")}));
  CHECK(rows("series") == 2);
  jobs.remove({2});
  CHECK_FALSE(jobs.find(2));
  CHECK(rows("figures") == 1);
  CHECK(rows("series") == 1);
  CHECK(add().id == 3);
}

TEST_CASE_METHOD(StoreRig,
                 "on a full disk the ballast goes, and an end is answered from memory until it fits") {
  const Job job = add();
  jobs.start(job);
  REQUIRE(exists(folder / "ballast"));
  database.query("PRAGMA max_page_count = 1");
  finish(job, 1, Json::array({figure("large", std::string(100'000, 'x'))}));
  CHECK_FALSE(exists(folder / "ballast"));
  jobs.catch_up();
  CHECK(rows("jobs WHERE state = 'running'") == 1);
  CHECK(jobs.find(job.id)->state() == JobState::finished);
  CHECK(listed({.state = JobState::running}).empty());

  database.query("PRAGMA max_page_count = 10000");
  jobs.catch_up();
  CHECK(rows("jobs WHERE state = 'finished'") == 1);
  CHECK(rows("figures") == 1);
  CHECK(exists(folder / "ballast"));
}

}  // namespace
}  // namespace cellbench::server
