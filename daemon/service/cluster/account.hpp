// What became of each job of a batch, and the files that say so.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode job_lost{"job_lost", Blame::bench};
}

namespace cellbench::cluster {

/// All but the first two are final.
enum class State : std::uint8_t { queued, running, finished, cancelled, timed_out, lost, rejected };
std::string_view to_string(State state);

/// One call of srun.
struct Attempt {
  State state = State::queued;
  std::string slurm_job;
  std::string node;
  std::string bench;
  bool delivered = false;  ///< Whether a node was given the task. If not, nothing has run.
  std::string verdict;
  int exit_status = 0;
  std::string source;
  std::string error_code;
  std::string error_message;

  /// For a job that did not run to its end.
  void cut_short(State end, ErrorCode code, std::string message);
};

struct Entry {
  std::string name;
  std::string folder;  ///< Of its results, within the batch's.
  Attempt now;
  std::vector<Attempt> earlier;
};

/// Writes jobs.json, and junit.xml with a case for each job. One that has not ended counts as an error.
void write_account(const std::vector<Entry>& entries, const std::filesystem::path& folder);

/// 0 only if every job finished and passed. Otherwise the gravest status, with 3 for a job that did not
/// finish.
int batch_status(const std::vector<Entry>& entries);

}  // namespace cellbench::cluster
