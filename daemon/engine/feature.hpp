// What a feature's files need in order to declare steps, drivers and bench keys.
#pragma once

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/catalogue.hpp"

namespace cellbench::steps {

namespace schema = engine::schema;
using engine::Dimension;
using engine::StepContext;
using engine::StepType;
using engine::Value;

/// Declares `count`, which says how often a step repeats what it times.
inline engine::Schema count_argument(std::string help) {
  constexpr std::int64_t count_max = 100'000'000;
  return schema::integer("count", std::move(help), 1, count_max).with_default("1");
}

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
