#include "daemon/faults/injector.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

StepType clear_faults_step() {
  return {.name = "clear_faults",
          .summary = "Ends every fault. What they did stays done: a tag that lost power has restarted.",
          .metrics = {{"strikes", "", "How often the faults struck."}},
          .run = [](StepContext& step) {
            auto& injector = bench_of(step).part<faults::Injector>();
            injector.synchronise();
            step.metric("strikes").add(0, static_cast<double>(injector.strikes()));
            injector.clear();
          }};
}

}  // namespace cellbench::steps
