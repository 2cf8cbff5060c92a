#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

StepType field_off_step() {
  return {
      .name = "field_off",
      .summary = "Turns the field off, which resets every tag. The sequence starts again with `discover`.",
      .undoes = whole_sequence(),
      .run =
          [](StepContext& step) {
            for (bench::ReaderDevice* reader : step.every_device<bench::ReaderDevice>())
              reader->session().field().off();
          },
      .on_every_device = true};
}

}  // namespace cellbench::steps
