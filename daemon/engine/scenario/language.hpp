// The keys of the scenario language itself. The loader and the JSON Schema both read them from here.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

inline constexpr std::int64_t language_version = 1;
/// As written, with what is included.
inline constexpr std::size_t steps_max = 10'000;
/// Of one file, counting sweep points. Loading reads each of them.
inline constexpr std::uint64_t swept_steps_max = 100'000;
/// Of one file, counting sweep points and repeats by count. A repeat by time has no such limit.
inline constexpr std::uint64_t recorded_steps_max = 100'000'000;
/// How long a scenario may take by the bench's clock, whose times the journal holds in nanoseconds.
inline constexpr std::chrono::days scenario_time_max{11'500};
/// What all points of a file's sweeps may expand to together.
inline constexpr std::uint64_t swept_values_max = 2'000'000;
inline constexpr std::size_t include_depth_max = 16;
inline constexpr std::size_t included_files_max = 100;

std::string too_many_steps_advice();
std::string unknown_statistic_advice(const std::string& statistic);
/// A count has no unit, and the standard deviation of a temperature is a difference.
std::string unit_of_statistic(const std::string& unit, std::string_view statistic);
std::string too_much_time_advice();

/// The top level of a file.
Schema scenario_keys(const Catalogue& catalogue);
/// What may stand beside a step's name.
const Schema& step_keys();
/// The keys of a block of steps, and of the top level of an included file.
const Schema& block_keys();
const Schema& included_keys();
/// In any letter case; null if there is none.
const StepType* find_step(const Catalogue& catalogue, std::string_view name);
Schema arguments_of(const StepType& step);
/// Those that the step declares, then those that every step has.
std::vector<MetricType> metrics_of(const StepType& step);
/// Gives the same after those that depend on the arguments.
std::vector<MetricType> metrics_of(const Step& step);
/// What a step has besides, when `repeat` stands beside it.
const MetricType& repeat_time_metric();
/// The `{min, max}` of a limit on a statistic of a metric, or with an empty `statistic` on every value.
Schema bounds_of(const MetricType& metric, std::string_view statistic);

/// Reads a step's `expect`, with the bounds converted to each metric's unit. Only `wait_until` gives
/// `stable`.
std::vector<reports::Limit> read_limits(const Node& expect, const Step& step, bool repeated,
                                        std::vector<Stability>* stable = nullptr);
/// Reads `requires`, and refuses what looks like a slip for a capability.
std::vector<std::string> read_requirements(const Value& given, const Catalogue& catalogue);

}  // namespace cellbench::engine
