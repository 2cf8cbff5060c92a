// The keys of `virtual.tags` that give a tag its secrets and protection.
#pragma once

#include <vector>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

std::vector<engine::Schema> virtual_security_schemas();
/// The tag's UID and model must have been read.
void read_virtual_security(const engine::Value& given, sim::TagSetup& tag);

}  // namespace cellbench::bench
