#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

void run_mcu_session(StepContext& step) {
  bench::McuDevice& part = mcu_of(step);
  const mcu::Hello hello = part.open_session();
  step.fact("device", to_hex(hello.device));
  step.fact("unit", static_cast<double>(part.config().unit));
  step.fact("authority", fmt::format("{:08X}", part.keys().authority.id()));
  step.fact("enrolled", hello.enrolled ? "before" : "now");
  step.fact("entropy", std::string(mcu::to_string(hello.entropy)));
  step.fact("keys_outlast", hello.retention == firmware::Retention::power_loss ? "power_loss" : "reset");
  step.metric("boots").add(0, hello.boots);
  if (hello.entropy == firmware::Entropy::none) {
    step.warn("The controller has no randomness of its own, so its keys are no secret from a listener.");
  }
}

}  // namespace

StepType mcu_session_step() {
  return {.name = "mcu_session",
          .summary = "Enrols the controller if it is new, and opens a mutually authenticated session.",
          .metrics = {{"boots", "", "How often the controller has started."}},
          .run = run_mcu_session};
}

}  // namespace cellbench::steps
