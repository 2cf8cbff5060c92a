// These read the readout's sections of a bench file.
#pragma once

#include <optional>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/readout/trust/policy.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"
#include "hil_adapters/chips/sensors/sensor.hpp"
#include "hil_adapters/virtual/setup.hpp"

namespace cellbench::bench {

/// Tells whether the readers are virtual, which they can be beside real instruments.
bool has_virtual_tags(const BenchFile& file);

trust::Policy trust_policy(const BenchFile& file);

/// Whether a scenario may change this tag for good. Without a UID, only the virtual bench allows it.
bool allows_irreversible_writes(const BenchFile& file, std::optional<iso15693::Uid> uid);

/// What the bench file says of the sensor on this tag.
std::optional<Bytes> listed_calibration(const BenchFile& file, iso15693::Uid uid,
                                        const sensors::Sensor& type);

/// Reads the top-level `virtual`.
sim::BenchSetup virtual_setup(const BenchFile& file, std::uint64_t seed);
/// Gives the keys of a reader's field: its own `virtual`, and for the first reader the top-level one over
/// that.
engine::Value virtual_keys(const BenchFile& file, const DeviceEntry& reader);
/// Reads those. Each reader's field has its own seed, and its own made-up UIDs.
sim::BenchSetup virtual_setup(const BenchFile& file, const DeviceEntry& reader, std::uint64_t seed);
Section virtual_section();

}  // namespace cellbench::bench
