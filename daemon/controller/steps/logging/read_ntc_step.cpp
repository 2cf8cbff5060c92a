#include "daemon/controller/steps/logging/ntc.hpp"

namespace cellbench::steps {

StepType read_ntc_step() {
  return {.name = "read_ntc",
          .summary = "Asks the controller what its thermistor output shows, and gives it no new temperature.",
          .metrics = ntc_metrics(),
          .needs = {"mcu_session"},
          .required = {"mcu"},
          .run = [](StepContext& step) { record_ntc(step, 0, mcu_of(step).controller().read_ntc()); }};
}

}  // namespace cellbench::steps
