#pragma once

#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/faults/campaign/trial.hpp"
#include "daemon/host/temporary_folder.hpp"

namespace cellbench::campaign {

/// Runs trials in this process, and makes the checks.
class TrialRunner {
 public:
  /// Makes a folder of its own for the reports that it checks. Forked processes may share it.
  explicit TrialRunner(const Subject& subject) : subject_(subject) {}

  /// A wrong value counts as an escape only if the run is clean without the faults that no check can see.
  Outcome examine(const Trial& trial) const;

 private:
  struct Run;
  Run run(const Trial& trial) const;

  const Subject& subject_;
  /// A report is synced to disk, which in memory costs nothing.
  TemporaryFolder scratch_{TemporaryFolder::Place::memory};
};

}  // namespace cellbench::campaign
