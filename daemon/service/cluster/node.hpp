#pragma once

#include <string_view>

namespace cellbench::cluster {

/// The process that srun starts: does one task, as task.hpp describes. Returns the run's exit status.
int work_on_node(std::string_view bench_folder);

}  // namespace cellbench::cluster
