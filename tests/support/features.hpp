// The features from which a test can make a catalogue without linking the whole program.
#pragma once

#include "daemon/engine/catalogue.hpp"

namespace cellbench::steps {
void add_readout(engine::Catalogue& catalogue);
void add_faults(engine::Catalogue& catalogue);
}  // namespace cellbench::steps
