#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds the BMS controller, its secure logs, and their readout off the vehicle.
void add_controller(engine::Catalogue& catalogue);

}  // namespace cellbench
