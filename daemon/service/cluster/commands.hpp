// Slurm's commands run as child processes.
#pragma once

#include <string>
#include <vector>

#include "daemon/host/child_process.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode slurm_failed{"slurm_failed", Blame::bench};
}

namespace cellbench::cluster {

/// A command with these options fails to start with `slurm_failed`. It has no grace, which would kill the
/// whole group, and with it the process by which a killed srun withdraws its job.
ChildProcess::Options slurm_command(const std::vector<std::string>& words);

/// The end of its standard error, on one line.
std::string complaints_of(const ChildProcess& child);

/// Until one of them is ready, a signal comes, or a moment has passed.
void wait_briefly(std::vector<pollfd> waits);

/// Runs one of Slurm's commands, and returns its output. Fails with `slurm_failed`.
std::string ask_slurm(const std::vector<std::string>& words);

}  // namespace cellbench::cluster
