#pragma once

#include <memory>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/instruments/protocol.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::instruments {

/// Gives `scpi`, `modbus`, and a driver for each file in models/.
std::vector<bench::Driver> instrument_drivers();

/// Lays the device's own keys over its `description`, and those over its model's file.
std::unique_ptr<const Description> description_of(const bench::DeviceEntry& entry);
const ProtocolType& protocol_of(const bench::DeviceEntry& entry);
/// The description must outlive the twin.
std::unique_ptr<sim::Twin> twin_of(const bench::DeviceEntry& entry, const Description& description,
                                   std::shared_ptr<sim::LabWorld> world);

}  // namespace cellbench::instruments
