// What every step file needs. A file NAME_step.cpp defines `StepType NAME_step()`, and the build finds it.
#pragma once

#include <optional>
#include <vector>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/step.hpp"

namespace cellbench::steps {

namespace schema = engine::schema;
using engine::Dimension;
using engine::StepContext;
using engine::StepType;
using engine::Value;

std::vector<StepType> all_steps();

/// Every step, and the bench sections that a scenario may carry.
const engine::Catalogue& catalogue();

inline bench::Bench& bench_of(StepContext& step) { return dynamic_cast<bench::Bench&>(step.rig()); }
inline readout::Session& session_of(StepContext& step) { return bench_of(step).session(); }

/// The `uid` argument of a step that works on one tag, and its value.
engine::Schema uid_argument();
std::optional<iso15693::Uid> named_uid(const StepContext& step);

/// How often a step repeats what it times.
engine::Schema count_argument(std::string help);

/// Runs `action(iteration)` as often as the `count` argument says, with progress, until the run is stopped.
template <typename Action>
void repeat(StepContext& step, const Action& action) {
  const auto count = step.args()["count"].as<std::uint64_t>();
  for (std::uint64_t iteration = 0; iteration < count; ++iteration) {
    step.checkpoint();
    action(iteration);
    step.progress(iteration + 1, count);
  }
}

}  // namespace cellbench::steps
