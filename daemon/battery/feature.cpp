#include "daemon/engine/catalogue.hpp"

namespace cellbench::steps {

engine::StepType pack_step(), drive_step(), age_step(), forge_step(), current_bias_step(), hopping_step(),
    tamper_network_step(), second_life_step();

/// Adds the virtual pack, the attacks on its data, and their detectors.
void add_battery(engine::Catalogue& catalogue) {
  catalogue.add_steps({drive_step(), age_step()}, {"mcu", "reader"});
  catalogue.add_steps({pack_step(), forge_step(), current_bias_step(), hopping_step(), tamper_network_step(),
                       second_life_step()});
}

}  // namespace cellbench::steps
