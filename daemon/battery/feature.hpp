#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds the virtual pack, the attacks on its data, and their detectors.
void add_battery(engine::Catalogue& catalogue);

}  // namespace cellbench
