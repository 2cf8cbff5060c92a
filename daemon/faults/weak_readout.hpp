#pragma once

#include "daemon/engine/step.hpp"

namespace cellbench::faults {

/// Has the catalogue's `discover` first put in the weak parts that a virtual bench's file asks for.
void add_weak_readout(engine::Catalogue& catalogue);

}  // namespace cellbench::faults
