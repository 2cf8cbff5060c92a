// The state of health decides whether a used battery may stay in a vehicle, serve a second life, or neither.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::battery {

/// A history is what a battery's log says of its life.
struct History {
  bool authentic = true;
  /// Each full discharge delivered this much, in percent of the rated capacity. The oldest comes first.
  std::vector<double> capacities;
  std::uint64_t overvoltages = 0, overtemperatures = 0, other_faults = 0;
};

/// The limits are in percent of the rated capacity, but `other_faults` is a count.
struct HealthLimits {
  double second_life_below = 80, reject_below = 70;
  /// A capacity may lie this far above the lowest before it. Real cells recover up to 7.6 points in a rest.
  double recovery = 8;
  std::uint64_t other_faults = 10;
};

enum class Fitness : std::uint8_t { vehicle_use, second_life, reject };
std::string_view to_string(Fitness fitness);

struct Health {
  /// This is the median of the last five capacities, if the log is authentic and they are credible.
  std::optional<double> percent;
  Fitness fitness = Fitness::reject;
  std::vector<std::string> reasons;  ///< There is at least one.
};

Health assess_health(const History& history, const HealthLimits& limits = {});

}  // namespace cellbench::battery
