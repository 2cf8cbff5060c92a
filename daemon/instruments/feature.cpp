#include "daemon/engine/catalogue.hpp"

namespace cellbench::bench {
Section actions_section();
}

namespace cellbench::steps {

engine::StepType action_step();

/// Adds the outside programs that a bench file lets scenarios run.
void add_instruments(engine::Catalogue& catalogue) {
  catalogue.sections.push_back(bench::actions_section());
  catalogue.add_steps({action_step()});
  catalogue.capabilities.emplace_back("action:");
}

}  // namespace cellbench::steps
