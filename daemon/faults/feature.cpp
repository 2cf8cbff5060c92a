#include "daemon/faults/feature.hpp"
#include "daemon/faults/weak_readout.hpp"

namespace cellbench::steps {
engine::StepType fault_step(), clear_faults_step();
}

void cellbench::add_faults(engine::Catalogue& catalogue) {
  using namespace steps;
  catalogue.add_steps({fault_step(), clear_faults_step()}, {"reader"});
  faults::add_weak_readout(catalogue);
}
