#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"

namespace cellbench::bench {

/// What the bench file says of the sensor on this tag.
std::optional<Bytes> listed_calibration(const BenchFile& file, iso15693::Uid uid,
                                        const sensors::Sensor& type);

}  // namespace cellbench::bench
