// The benches of one Slurm node, and how Slurm is told of them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/bench/lock.hpp"
#include "daemon/engine/catalogue.hpp"
#include "daemon/service/server/bench_plan.hpp"

namespace cellbench::cluster {

inline constexpr std::string_view resource_name = "bench";
inline constexpr std::string_view default_bench_folder = "/etc/cellbench/benches";

/// What Slurm calls this host: $SLURMD_NODENAME, or the short host name.
std::string this_node();

/// The Slurm feature that stands for a capability, and the one for a bench.
std::string feature_of(std::string_view capability);
std::string bench_feature(std::string_view bench);

class Host {
 public:
  /// Reads the bench files in `folder`, where %n is the node's name. Fails with `bad_file` or `bad_usage`.
  Host(const engine::Catalogue& catalogue, std::string node, std::string_view folder);

  const std::vector<server::BenchPlan>& benches() const { return benches_; }
  /// How many jobs can run at once. Benches that share a `lock` count as one.
  std::size_t places() const;

  /// For slurm.conf, and for gres.conf.
  std::string node_line(std::size_t cpus) const;
  std::string resource_line() const;

  /// Slurm counts benches but does not say which one a job has. This does. Nothing if it is taken.
  std::optional<bench::Lock> claim(const server::BenchPlan& bench) const;

 private:
  std::string node_;
  std::vector<server::BenchPlan> benches_;
};

/// The process that srun starts: does one task, as task.hpp describes. Returns the run's exit status.
int work_on_node(const engine::Catalogue& catalogue, std::string_view bench_folder);

}  // namespace cellbench::cluster
