#include "daemon/engine/catalogue.hpp"
#include "daemon/instruments/drivers.hpp"

namespace cellbench::bench {
Section actions_section();
}

namespace cellbench::steps {

engine::StepType action_step();
engine::StepType set_step();
engine::StepType read_instrument_step();
engine::BackgroundType background_type();

/// Adds the lab's instruments, and the outside programs that a bench file lets scenarios run.
void add_instruments(engine::Catalogue& catalogue) {
  for (bench::Driver& driver : instruments::instrument_drivers())
    catalogue.drivers.push_back(std::move(driver));
  catalogue.add_steps({set_step(), read_instrument_step()}, {"instrument"});
  catalogue.background = background_type();
  catalogue.sections.push_back(bench::actions_section());
  catalogue.add_steps({action_step()});
  catalogue.capabilities.emplace_back("action:");
}

}  // namespace cellbench::steps
