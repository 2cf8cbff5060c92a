#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench::cli {

/// Gives the steps, drivers and bench keys of every feature of the program.
const engine::Catalogue& catalogue();

}  // namespace cellbench::cli
