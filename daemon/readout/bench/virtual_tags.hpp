// The `virtual.tags` key: each tag, its board and its sensor.
#pragma once

#include <vector>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

engine::Schema virtual_tags_schema();
/// `field` numbers the bench's readers from 0, so that no two make up the same UID.
std::vector<sim::PlacedTag> read_virtual_tags(const engine::Value& tags, std::size_t field);

engine::Schema virtual_sensor_schema(std::string name, std::string help);
/// Empty for `none`.
std::optional<sim::SensorSetup> read_virtual_sensor(const engine::Value& sensor);

/// Shared with the step that changes them during a run.
engine::Schema distance_schema();
engine::Schema temperature_schema();
engine::Schema pressure_schema();

}  // namespace cellbench::bench
