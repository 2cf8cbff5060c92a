#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench {

/// Adds the outside programs that a bench file lets scenarios run.
void add_instruments(engine::Catalogue& catalogue);

}  // namespace cellbench
