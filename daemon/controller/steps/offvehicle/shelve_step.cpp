#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {

StepType shelve_step() {
  return {
      .name = "shelve",
      .summary = "Tells the controller what a reader may do off the vehicle, and lets it sleep deeply.",
      .arguments = {schema::choice("variant", "Whether it takes updates, after AES mutual authentication.",
                                   {"read-only", "two-way"})
                        .with_default("read-only"),
                    schema::boolean("sleep",
                                    "Whether it sleeps deeply when idle. False takes it off the shelf.")
                        .with_default("true")},
      .needs = {"mcu_session"},
      .run = [](StepContext& step) {
        mcu_of(step).controller().shelve(step.args()["variant"].is("two-way"),
                                         step.args()["sleep"].boolean());
      }};
}

}  // namespace cellbench::steps
