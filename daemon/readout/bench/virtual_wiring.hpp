// The keys of `virtual` that say what hangs on which wires, and what is wrong with them.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

engine::Schema virtual_channel_schema(std::string name, std::string help);
std::array<sim::Attachment, 2> read_virtual_channels(const engine::Value& adapter);

engine::Schema virtual_wired_schema();
sim::WiredSetup read_virtual_wired(const engine::Value& wired, std::size_t tag_count);

engine::Schema virtual_wiring_schema();
sim::WiringSetup read_virtual_wiring(const engine::Value& wiring);

engine::Schema virtual_flash_schema();
Bytes read_virtual_flash(const engine::Value& flash);

}  // namespace cellbench::bench
