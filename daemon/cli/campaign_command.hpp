// What `campaign` and the commands that hand work to Slurm share.
#pragma once

#include <filesystem>
#include <string>

#include "daemon/cli/command.hpp"
#include "daemon/faults/campaign/campaign.hpp"

namespace cellbench::cli {

/// From --kind, --no-walk, --runs, --seed and --jobs.
campaign::Settings chosen_campaign(const Arguments& arguments, unsigned default_jobs);

/// Writes the result and prints its summary. Returns the exit status.
int publish_campaign(const campaign::Result& result, const std::filesystem::path& folder);

Option bench_folder_option();
std::string chosen_bench_folder(const Arguments& arguments);

Command slurm_run_subcommand();
Command slurm_campaign_subcommand();

}  // namespace cellbench::cli
