#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::steps {

StepType uplink_step() {
  return {.name = "uplink",
          .summary =
              "Takes the gateway's uplink down or up. While it is down, all that the gateway sends is lost.",
          .arguments = {schema::choice("state", "From now on.", {"down", "up"}).required()},
          .metrics = {{"spooled", "", "Records in the spool at the change."}},
          .needs = {"gateway"},
          .run = [](StepContext& step) {
            GatewayPart& part = gateway_of(step);
            const bool down = step.args()["state"].is("down");
            step.metric("spooled").add(0, static_cast<double>(part.gateway().status().spooled));
            part.tap().set_down(down);
            if (!down) part.gateway().retry();
          }};
}

}  // namespace cellbench::steps
