// The benches of a server, as they were when it started, and which of them suit a job.
#pragma once

#include <string>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/service/server/job_spec.hpp"
#include "daemon/service/server/settings.hpp"

namespace cellbench::server {

/// A bench file's text. Workers get this, so editing the file changes nothing until the server restarts.
struct BenchText {
  std::string path;
  std::string text;

  bench::BenchFile parse(const engine::Catalogue& catalogue) const;
};

struct BenchPlan {
  BenchText source;
  bench::BenchFile file;
  std::string name;
  std::vector<std::string> capabilities;
  std::string shared_lock;  ///< Benches with the same one take turns.
};

/// Those with the fewest capabilities come first, and so are used first. Fails with `bad_file` or
/// `bad_usage`.
std::vector<BenchPlan> plan_benches(const Settings& settings);

/// The scenario that tells whether a bench works.
JobSpec health_check_spec(const Settings& settings);

/// Of the benches that have `name` (unless it is empty) and all of `required`, those that can run the most of
/// the scenarios. Fails with `no_bench_fits`, or with `bad_file` for a scenario's set-up.
std::vector<std::string> fitting_benches(const std::vector<BenchPlan>& benches,
                                         const std::vector<engine::Scenario>& scenarios,
                                         const std::string& name, const std::vector<std::string>& required);

}  // namespace cellbench::server
