#pragma once

#include <functional>

#include "daemon/faults/campaign/trial.hpp"

namespace cellbench::campaign {

/// A trial that still fails, but would not with any one fault less or its last step dropped. Where it can,
/// each fault strikes one transfer, and the seed is the default.
Trial shrink(Trial trial, std::size_t step_count, const std::function<bool(const Trial&)>& fails);

}  // namespace cellbench::campaign
