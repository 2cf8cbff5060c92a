#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds injected faults and planted bugs. It must come after the readout, whose `discover` it wraps.
void add_faults(engine::Catalogue& catalogue);

}  // namespace cellbench
