#include "daemon/instruments/feature.hpp"

namespace cellbench::steps {
engine::StepType action_step();
}

namespace cellbench::bench {
Section actions_section();
}

void cellbench::add_instruments(engine::Catalogue& catalogue) {
  using namespace steps;
  catalogue.sections.push_back(bench::actions_section());
  catalogue.add_steps({action_step()});
  catalogue.capabilities.emplace_back("action:");
}
