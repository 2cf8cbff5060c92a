// What `cellbench signature` and `cellbench tag` share: opening a tag, and the guard on writing to it.
#pragma once

#include <functional>
#include <vector>

#include "daemon/cli/command.hpp"
#include "daemon/readout/provision/plan.hpp"

namespace cellbench::cli {

/// `own`, then --bench and --uid.
std::vector<Option> with_tag_options(std::vector<Option> own);
/// The same, with --dry-run and --irreversible.
std::vector<Option> with_writing_options(std::vector<Option> own);

/// Opens the bench, finds the tag and runs `work`. With `reveal`, as if trust.privacy were set.
int work_on_tag(const Arguments& arguments, const std::function<int(provision::ProvisionedTag&)>& work,
                bool reveal = false);
/// Shows the plan, and carries it out if the options allow.
int write_to_tag(const Arguments& arguments,
                 const std::function<provision::Plan(provision::ProvisionedTag&)>& plan);

/// The content of the file that an option names. The name is never shown unless there is such a file, because
/// it may be the secret itself, given by mistake.
std::string secret_file(const Arguments& arguments, const std::string& option, std::size_t size_limit);

}  // namespace cellbench::cli
