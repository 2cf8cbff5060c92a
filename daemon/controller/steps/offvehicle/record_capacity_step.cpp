#include <cmath>

#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

void run_record_capacity(StepContext& step) {
  const double first = step.args()["capacity"].in("mAh");
  const double fade = step.args()["fade"].in("mAh");
  repeat(step, [&](std::uint64_t discharge) {
    const double mah = std::round(std::max(0.0, first - fade * static_cast<double>(discharge)));
    mcu_of(step).controller().record_capacity(static_cast<std::uint32_t>(mah));
    step.metric("capacity").add(discharge, mah);
  });
}

}  // namespace

StepType record_capacity_step() {
  return {.name = "record_capacity",
          .summary = "Tells the controller what a full discharge delivered, for its capacity history.",
          .arguments =
              {schema::quantity("capacity", "It is rounded to 1 mAh.", Dimension::charge, "0 Ah", "100000 Ah")
                   .required(),
               schema::integer("count", "How many discharges to record.", 1, 1'000'000).with_default("1"),
               schema::quantity("fade", "How much less each delivers than the one before.", Dimension::charge,
                                "0 Ah", "100000 Ah")
                   .with_default("0 mAh")},
          .metrics = {{"capacity", "mAh", "As recorded."}},
          .needs = {"mcu_session"},
          .run = run_record_capacity};
}

}  // namespace cellbench::steps
