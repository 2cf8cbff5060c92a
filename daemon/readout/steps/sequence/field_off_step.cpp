#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

StepType field_off_step() {
  return {
      .name = "field_off",
      .summary = "Turns the field off, which resets every tag. The sequence starts again with `discover`.",
      .undoes = {"discover", "authenticate", "harvest", "init_tag", "init_sensor"},
      .run = [](StepContext& step) { session_of(step).field().off(); }};
}

}  // namespace cellbench::steps
