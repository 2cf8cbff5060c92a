#pragma once

#include <optional>

#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

/// Reads a step proper, with the keys beside it. `item` has its parameters substituted.
Step read_step(const Node& item, const Catalogue& catalogue);

/// Reads the key `repeat`, which may be absent.
std::optional<Repetition> read_repetition(const Value& repeat);

}  // namespace cellbench::engine
