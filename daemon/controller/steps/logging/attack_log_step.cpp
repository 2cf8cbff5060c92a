#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {

StepType attack_log_step() {
  return {.name = "attack_log",
          .summary = "Attacks a coming block on its way to the end system, for `verify_log` to find.",
          .arguments =
              {schema::choice("attack",
                              "Flip a bit, send it again after the next, hold it until after the next, lose "
                              "it, or cut it short.",
                              {mcu::attack_names.begin(), mcu::attack_names.end()})
                   .required(),
               schema::integer("skip", "Blocks to let pass first.", 0, schema::no_limit).with_default("0")},
          .run = [](StepContext& step) {
            log_of(step).attacker().arm(choice_of<mcu::Attack>(step.args()["attack"], mcu::attack_names),
                                        step.args()["skip"].as<std::uint64_t>());
          }};
}

}  // namespace cellbench::steps
