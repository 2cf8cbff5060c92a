#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

StepType wait_step() {
  return {.name = "wait",
          .summary = "Lets time pass, with the field as it is. On the virtual bench that takes no real time.",
          .arguments = {schema::quantity("time", "How long.", Dimension::time, "0 s", "365 d").required()},
          .run = [](StepContext& step) { step.sleep(step.args()["time"].duration()); }};
}

}  // namespace cellbench::steps
