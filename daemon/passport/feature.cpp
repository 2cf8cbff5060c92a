#include "daemon/passport/feature.hpp"

namespace cellbench::steps {
engine::StepType gateway_step(), uplink_step(), deliver_step(), verify_passport_step(), gateway_load_step(),
    attack_uplink_step(), false_broker_step();
}

namespace cellbench::bench {
Section gateway_section();
}

void cellbench::add_passport(engine::Catalogue& catalogue) {
  using namespace steps;
  catalogue.sections.push_back(bench::gateway_section());
  catalogue.add_steps({gateway_step(), uplink_step(), deliver_step(), verify_passport_step(),
                       gateway_load_step(), attack_uplink_step(), false_broker_step()});
}
