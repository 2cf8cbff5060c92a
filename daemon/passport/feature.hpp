#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds the steps that take secure logs through a gateway to a battery passport.
void add_passport(engine::Catalogue& catalogue);

}  // namespace cellbench
