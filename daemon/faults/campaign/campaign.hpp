#pragma once

#include <functional>

#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/faults/campaign/result.hpp"
#include "daemon/faults/campaign/trial.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode fails_without_faults{"fails_without_faults", Blame::device};
}

namespace cellbench::campaign {

struct Settings {
  std::vector<faults::Kind> kinds;
  bool walk = true;
  std::uint64_t mixes = 0;
  std::uint64_t seed = 1;
  /// Shard i, from 1, makes the runs whose number leaves i - 1 when divided by the count.
  std::uint64_t shard = 1;
  std::uint64_t shard_count = 1;
  unsigned jobs = 1;
  /// Optional: told the runs made and the runs to make.
  std::function<void(std::uint64_t, std::uint64_t)> progress;
};

/// The result does not depend on `jobs`. After a stop it holds the runs so far. Fails with
/// `fails_without_faults`, and with `bad_usage` if no fault has anything to strike.
Result run_campaign(const Subject& subject, const Settings& settings, const StopFlag& stop);

/// One run with the checks, and no faults but the scenario's own.
Outcome replay(const Subject& subject, std::uint64_t seed, const StopFlag& stop);

}  // namespace cellbench::campaign
