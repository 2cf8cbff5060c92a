// Taking a host out of the pool while one of its benches does not work.
#pragma once

#include <string>
#include <string_view>
#include <vector>
#include "daemon/engine/catalogue.hpp"

namespace cellbench::cluster {

struct Health {
  std::vector<std::string> passed;  ///< Benches, by name.
  std::vector<std::string> busy;    ///< These were left alone.
  std::vector<std::string> problems;
};

/// Runs `scenario`, or else opens the bench and turns its field off, on all idle benches at once. Each has a
/// process of its own and a deadline. A bench file that cannot be read is a problem too.
Health check_host(const engine::Catalogue& catalogue, const std::string& node, std::string_view bench_folder,
                  const std::string& scenario);

/// Drains the node if it has problems, and resumes it once every bench has passed. A node that anyone else
/// took out is left as it is. Returns what was done, if anything. Fails with `slurm_failed`.
std::string tell_slurm(const std::string& node, const Health& health);

}  // namespace cellbench::cluster
