#include "daemon/passport/feature.hpp"

#include "daemon/passport/gateway_section.hpp"

namespace cellbench::steps {
engine::StepType gateway_step(), uplink_step(), deliver_step(), verify_passport_step(), gateway_load_step(),
    attack_uplink_step(), false_broker_step();
}

void cellbench::add_passport(engine::Catalogue& catalogue) {
  using namespace steps;
  catalogue.sections.push_back(gateway::gateway_section());
  catalogue.add_steps({gateway_step(), uplink_step(), deliver_step(), verify_passport_step(),
                       gateway_load_step(), attack_uplink_step(), false_broker_step()});
}
