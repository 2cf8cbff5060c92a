#pragma once

#include "daemon/controller/offvehicle/readout.hpp"
#include "daemon/engine/bench/bench.hpp"

namespace cellbench::bench {

/// This part keeps what has been read off the vehicle in this scenario.
struct OffVehiclePart {
  explicit OffVehiclePart(Bench& /*bench*/) {}

  /// The latest `offvehicle_read` gave this, authentic or not. It is empty if that step got no log.
  std::optional<mcu::Readout> last;
  /// These describe the latest log that arrived: its bytes as the controller sent them, and its transfer.
  Bytes log;
  Duration time{};
  bool powered_by_field = false;
};

}  // namespace cellbench::bench
