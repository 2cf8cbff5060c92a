// The drivers rely on these facts, which no silicon has confirmed. Each has a harmless trial.
// docs/assumptions.md lists them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/readout/bench/ncx3320_device.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode assumption_differs{"assumption_differs", Blame::device};
}

namespace cellbench::steps::bringup {

struct Observation {
  /// This is empty if this bench cannot try it.
  std::optional<bool> holds;
  std::string found;
};

struct Subject {
  bench::Bench& bench;
  bench::ReaderDevice& reader;
  std::optional<iso15693::Uid> uid;
};

struct Assumption {
  std::string_view name;
  std::string_view assumed;
  /// The advice says what to do if it does not hold.
  std::string_view advice;
  /// A trial starts with the field off, and writes no EEPROM.
  Observation (*trial)(const Subject&);
  bool needs_time_stamps = false;
};

std::vector<Assumption> reader_assumptions();
std::vector<Assumption> tag_assumptions();
std::vector<Assumption> sensor_assumptions();
const std::vector<Assumption>& all_assumptions();

/// Runs the trial from the field off to the field off.
Observation try_assumption(const Assumption& assumption, const Subject& subject);

/// Discovers and authenticates. It fails with `tag_not_configured` if harvesting would rewrite its EEPROM.
readout::AuthenticatedTag ready_to_harvest(const Subject& subject);
/// Does the same, and goes on to master mode, at the voltage that the tag is set to.
readout::MasterTag powered_master(const Subject& subject);

inline constexpr std::string_view report_it =
    "Please report it, with the results folder of a run with --trace.";

}  // namespace cellbench::steps::bringup
