#pragma once

#include "daemon/controller/link/virtual_board.hpp"
#include "daemon/controller/offvehicle/tag_wiring.hpp"
#include "daemon/engine/bench/bench.hpp"
#include "firmware_stubs/core/offvehicle.hpp"

namespace cellbench::bench {

/// This gives the virtual controller the modules of the firmware image, and the tag that `virtual.tags` wires
/// to it. It must last as long as the board is used.
class ControllerModules {
 public:
  /// Only the bench's first controller is wired, to a tag in the first reader's field.
  std::unique_ptr<mcu::VirtualBoard> make_board(Bench& bench, bool is_first, unsigned baud,
                                                RandomSource& noise);

 private:
  void wire(Bench& bench, sim::VirtualBench& field, std::size_t tag, bool supplied,
            mcu::VirtualBoard::Extras& extras);

  std::optional<firmware::OffVehicle> off_vehicle_;
  std::optional<mcu::TagWiring> wiring_;
  mcu::VirtualBoard* board_ = nullptr;
};

}  // namespace cellbench::bench
