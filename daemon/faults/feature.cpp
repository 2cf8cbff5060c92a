#include "daemon/faults/feature.hpp"
#include "daemon/faults/weak_readout.hpp"

namespace cellbench::steps {
engine::StepType fault_step(), clear_faults_step();
}

namespace cellbench::bench {
Section planted_bugs_section();
}

void cellbench::add_faults(engine::Catalogue& catalogue) {
  using namespace steps;
  catalogue.sections.push_back(bench::planted_bugs_section());
  catalogue.add_steps({fault_step(), clear_faults_step()}, {"reader"});
  faults::add_weak_readout(catalogue);
}
