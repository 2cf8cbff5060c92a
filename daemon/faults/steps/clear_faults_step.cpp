#include "daemon/faults/injector.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

StepType clear_faults_step() {
  return {.name = "clear_faults",
          .summary = "Ends every fault. What they did stays done: a tag that lost power has restarted.",
          .metrics = {{"strikes", "", "How often the faults struck."}},
          .run =
              [](StepContext& step) {
                std::uint64_t strikes = 0;
                for (bench::ReaderDevice* reader : step.every_device<bench::ReaderDevice>()) {
                  auto& injector = step.bench().part<faults::Injector>(*reader);
                  injector.synchronise();
                  strikes += injector.strikes();
                  injector.clear();
                }
                step.metric("strikes").add(0, static_cast<double>(strikes));
              },
          .on_every_device = true};
}

}  // namespace cellbench::steps
