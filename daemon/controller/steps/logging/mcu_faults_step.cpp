#include "daemon/controller/steps/logging/logging.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void run_mcu_faults(StepContext& step) {
  std::vector<std::string> lines = mapped(mcu_of(step).controller().faults(), mcu::describe);
  step.metric("faults").add(0, static_cast<double>(lines.size()));
  step.fact("faults", std::move(lines));
}

}  // namespace

StepType mcu_faults_step() {
  return {.name = "mcu_faults",
          .summary = "Reads the controller's fault log over the serial line.",
          .metrics = {{"faults", "", "Its entries."}},
          .needs = {"mcu_session"},
          .run = run_mcu_faults};
}

}  // namespace cellbench::steps
