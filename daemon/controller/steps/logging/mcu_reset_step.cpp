#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {

StepType mcu_reset_step() {
  return {.name = "mcu_reset",
          .summary = "Tells the controller to restart, which ends the session.",
          .arguments = {schema::boolean("erase",
                                        "Whether it also forgets its enrolment, keys, counters and faults.")
                            .with_default("false")},
          .needs = {"mcu_session"},
          .undoes = {"mcu_session"},
          .run = [](StepContext& step) { mcu_of(step).controller().reset(step.args()["erase"].boolean()); }};
}

}  // namespace cellbench::steps
