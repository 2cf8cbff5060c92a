#include "daemon/engine/catalogue.hpp"

namespace cellbench::faults {
/// Wraps `discover`, so that it puts in the weak parts that the bench file asks for.
void add_weak_readout(engine::Catalogue& catalogue);
}  // namespace cellbench::faults

namespace cellbench::steps {

engine::StepType fault_step(), clear_faults_step();

/// Adds injected faults and planted bugs. It must come after the readout, whose `discover` it wraps.
void add_faults(engine::Catalogue& catalogue) {
  catalogue.add_steps({fault_step(), clear_faults_step()}, {"reader"});
  faults::add_weak_readout(catalogue);
}

}  // namespace cellbench::steps
