// Sending jobs to Slurm, which does all the scheduling, and waiting for each.
#pragma once

#include <filesystem>
#include <vector>

#include "daemon/service/cluster/launch.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::cluster {

inline constexpr std::size_t batch_jobs_max = 1000;

struct BatchSettings {
  LaunchSettings launch;
  std::size_t parallel = 32;  ///< How many are with Slurm at once.
  std::size_t retries = 0;    ///< For a job that was lost after a node had its task.
};

/// Creates `folder`, and fails with `results_exist` unless it is empty, or with `bad_output_folder`.
/// Each entry ends in a final state, also after a signal. A second signal throws Stopped. The account in
/// `folder` is kept current, and each change is told on standard error. Fails with `slurm_failed` if srun
/// cannot be started at all.
std::vector<Entry> run_batch(const std::vector<Job>& jobs, const BatchSettings& settings,
                             const std::filesystem::path& folder, StopFlag& stop);

}  // namespace cellbench::cluster
