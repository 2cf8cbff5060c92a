// What `campaign` and `slurm campaign` share.
#pragma once

#include <filesystem>

#include "daemon/cli/command.hpp"
#include "daemon/faults/campaign/campaign.hpp"

namespace cellbench::cli {

/// From --kind, --no-walk, --runs, --seed and --jobs.
campaign::Settings chosen_campaign(const Arguments& arguments, unsigned default_jobs);

/// Writes the result and prints its summary. Returns the exit status.
int publish_campaign(const campaign::Result& result, const std::filesystem::path& folder);

}  // namespace cellbench::cli
