#include "daemon/cli/run_options.hpp"

namespace cellbench::steps {
// Each feature defines its function in its feature.cpp.
engine::Catalogue::Feature add_readout, add_instruments, add_faults, add_controller, add_passport,
    add_battery;
}  // namespace cellbench::steps

namespace cellbench::cli {

const engine::Catalogue& catalogue() {
  using namespace steps;
  static const engine::Catalogue all{add_readout,    add_instruments, add_faults,
                                     add_controller, add_passport,    add_battery};
  return all;
}

}  // namespace cellbench::cli
