#pragma once

#include "daemon/engine/step.hpp"

namespace cellbench::faults {

/// Adds the key `planted_bugs`, and has `discover` first put in the weak parts that a virtual bench asks for.
void add_weak_readout(engine::Catalogue& catalogue);

}  // namespace cellbench::faults
