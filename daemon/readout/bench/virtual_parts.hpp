// These declare and read the parts of `virtual`: the tags with their sensors and secrets, and the wires.
#pragma once

#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

engine::Schema virtual_tags_schema();
/// `field` numbers the bench's readers from 0, so that no two make up the same UID.
std::vector<sim::PlacedTag> read_virtual_tags(const engine::Value& tags, std::size_t field,
                                              const BenchFile& file);

engine::Schema virtual_sensor_schema(std::string name, std::string help);
/// Empty for `none`.
std::optional<sim::SensorSetup> read_virtual_sensor(const engine::Value& sensor);

std::vector<engine::Schema> virtual_security_schemas();
/// The tag's UID and model must have been read.
void read_virtual_security(const engine::Value& given, sim::TagSetup& tag);

engine::Schema virtual_wired_schema();
sim::WiredSetup read_virtual_wired(const engine::Value& wired, std::size_t tag_count);

engine::Schema virtual_wiring_schema();
sim::WiringSetup read_virtual_wiring(const engine::Value& wiring);

/// Shared with the step that changes them during a run.
engine::Schema distance_schema();
engine::Schema temperature_schema();
engine::Schema pressure_schema();

}  // namespace cellbench::bench
