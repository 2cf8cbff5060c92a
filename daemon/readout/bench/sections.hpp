// These read the readout's sections of a bench file.
#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/readout/trust/policy.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"

namespace cellbench::bench {

trust::Policy trust_policy(const BenchFile& file);

/// Whether a scenario may change this tag for good. Without a UID, only the virtual bench allows it.
bool allows_irreversible_writes(const BenchFile& file, std::optional<iso15693::Uid> uid);

/// What the bench file says of the sensor on this tag.
std::optional<Bytes> listed_calibration(const BenchFile& file, iso15693::Uid uid,
                                        const sensors::Sensor& type);

}  // namespace cellbench::bench
