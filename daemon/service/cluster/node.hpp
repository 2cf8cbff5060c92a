#pragma once

#include <string_view>
#include "daemon/engine/catalogue.hpp"

namespace cellbench::cluster {

/// The process that srun starts: does one task, as task.hpp describes. Returns the run's exit status.
int work_on_node(const engine::Catalogue& catalogue, std::string_view bench_folder);

}  // namespace cellbench::cluster
