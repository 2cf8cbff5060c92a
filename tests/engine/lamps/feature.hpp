// A whole feature, as docs/development.md describes one: a driver, a step and a bench key.
#pragma once

#include <map>
#include <string>

#include "daemon/engine/catalogue.hpp"

namespace cellbench::lamps {

inline constexpr ErrorCode stuck{"lamp_stuck", Blame::bench};

/// This stands for the equipment: the volts at each socket.
std::map<std::string, double>& sockets();

void add_lamps(engine::Catalogue& catalogue);

}  // namespace cellbench::lamps
