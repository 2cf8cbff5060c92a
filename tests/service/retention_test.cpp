#include "lab.hpp"

namespace cellbench::server {
namespace {

struct RetentionLab : Lab {
  JobId run_job() {
    const JobId id = submit();
    create_directories(settings.folder_of(id));
    write_file(settings.folder_of(id) / "report.json", "{}");
    finish("a");
    return id;
  }

  bool is_kept(JobId id) const {
    return daemon->jobs.find(id) && exists(settings.folder_of(id) / "report.json");
  }

  void await_removal(JobId id) const {
    daemon->loop.run_until([&] { return !daemon->jobs.find(id); });
    CHECK_FALSE(exists(settings.folder_of(id)));
  }
};

TEST_CASE_METHOD(RetentionLab, "a job's results go at their age, and a job that runs stays", "[threads]") {
  settings.keep_time = 10s;
  start();
  const JobId running = submit({.candidates = {"b"}});
  const JobId old = run_job();
  pass(1s);
  const JobId young = run_job();
  pass(10s);
  await_removal(old);
  CHECK(is_kept(young));
  pass(1s);
  await_removal(young);
  CHECK(state_of(running) == "running");
}

TEST_CASE_METHOD(RetentionLab, "only the newest jobs are kept, while others end", "[threads]") {
  settings.keep_jobs = 2;
  start();
  for (int i = 0; i < 3; ++i) run_job();
  for (JobId oldest = 1; oldest < 10; ++oldest) {
    pass(1s);
    run_job();
    await_removal(oldest);
    CHECK(is_kept(oldest + 1));
  }
}

}  // namespace
}  // namespace cellbench::server
