#include "daemon/engine/catalogue.hpp"
#include "daemon/passport/gateway_section.hpp"

namespace cellbench::steps {

engine::StepType gateway_step(), uplink_step(), deliver_step(), verify_passport_step(), gateway_load_step(),
    attack_uplink_step(), false_broker_step();

/// Adds the steps that take secure logs through a gateway to a battery passport.
void add_passport(engine::Catalogue& catalogue) {
  catalogue.sections.push_back(gateway::gateway_section());
  catalogue.add_steps({gateway_step(), uplink_step(), deliver_step(), verify_passport_step(),
                       gateway_load_step(), attack_uplink_step(), false_broker_step()});
}

}  // namespace cellbench::steps
