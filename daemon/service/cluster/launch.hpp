// One attempt at a job, from the client's side: an srun, and what comes out of it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "daemon/service/cluster/account.hpp"
#include "daemon/service/cluster/commands.hpp"
#include "daemon/service/cluster/task.hpp"

namespace cellbench::cluster {

struct Job {
  std::string name;
  Task task;
  std::vector<std::string> features;  ///< What its node must have.
};

struct LaunchSettings {
  std::string program;       ///< On the nodes.
  std::string bench_folder;  ///< Likewise.
  std::vector<std::string> srun_options;
  Duration queue_timeout = 24h;  ///< For both, zero is no limit.
  Duration run_timeout = 24h;
};

class Launch {
 public:
  /// `slurm_name` must be this attempt's alone. `job`, `settings` and `attempt` must outlive it.
  Launch(const Job& job, const LaunchSettings& settings, std::string slurm_name, std::filesystem::path folder,
         Attempt& attempt);

  void watch(std::vector<pollfd>& waits) const { srun_.watch(waits); }
  /// Brings the attempt up to date. Returns whether it is over, and then its state is final.
  bool advance();
  /// Withdraws a waiting job, or has a running one tear down and send its results.
  void stop(State state, ErrorCode code, std::string message);

 private:
  struct Cause {
    State state;
    ErrorCode code;
    std::string message;
  };

  void take_lines();
  void take(const Json& line);
  void store(const Json& piece);
  void keep_deadlines();
  void conclude();
  void explain_no_start();

  const Job& job_;
  const LaunchSettings& settings_;
  std::string slurm_name_;
  std::filesystem::path folder_;
  Attempt& attempt_;
  ChildProcess srun_;
  Instant since_ = steady_now();  ///< The launch, the greeting or the stop.
  std::optional<Cause> stopped_;
  bool deaf_ = false;  ///< Its output could not be used, and the rest is dropped.
  std::string remote_folder_;
  std::optional<AtomicFile> file_;
  Json end_;
};

}  // namespace cellbench::cluster
