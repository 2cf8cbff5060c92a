#pragma once

#include "daemon/controller/offvehicle/readout.hpp"
#include "daemon/engine/bench/bench.hpp"

namespace cellbench::bench {

/// What has been read off the vehicle in this scenario: `bench.part<OffVehiclePart>()`.
struct OffVehiclePart {
  explicit OffVehiclePart(Bench& /*bench*/) {}

  /// Of the latest `offvehicle_read`, authentic or not. Empty if that got no log.
  std::optional<mcu::Readout> last;
  /// Of the latest that got one: the log as the controller sent it, and how that went.
  Bytes log;
  Duration time{};
  bool powered_by_field = false;
};

}  // namespace cellbench::bench
