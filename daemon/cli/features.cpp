#include "daemon/cli/features.hpp"

#include "daemon/battery/feature.hpp"
#include "daemon/controller/feature.hpp"
#include "daemon/faults/feature.hpp"
#include "daemon/instruments/feature.hpp"
#include "daemon/passport/feature.hpp"
#include "daemon/readout/feature.hpp"

namespace cellbench::cli {

const engine::Catalogue& catalogue() {
  static const engine::Catalogue all{add_readout,    add_instruments, add_faults,
                                     add_controller, add_passport,    add_battery};
  return all;
}

}  // namespace cellbench::cli
