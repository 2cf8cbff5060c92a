#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds readers, wired I2C buses, and the steps for tags and sensors.
void add_readout(engine::Catalogue& catalogue);

}  // namespace cellbench
