#include "daemon/battery/steps/played_battery.hpp"
#include "daemon/controller/steps/logging/logging.hpp"

namespace cellbench::steps {
namespace {

void run_age(StepContext& step) {
  PlayedBattery& played = battery_of(step);
  const double each = std::pow(step.args()["to"].number(), 1 / step.args()["count"].number());
  repeat(step, [&](std::uint64_t discharge) {
    played.pack().wear(each);
    const double mah = std::round(1000 * played.pack().full_discharge(played.cell().rated_capacity_ah));
    mcu_of(step).controller().record_capacity(static_cast<std::uint32_t>(mah));
    step.metric("capacity").add(discharge, mah);
  });
}

}  // namespace

StepType age_step() {
  return {
      .name = "age",
      .summary = "Wears the pack over full discharges at 1C, and has the controller record what each gave.",
      .arguments = {schema::quantity("to", "The share of their present capacity that the cells keep.",
                                     Dimension::ratio, "10 %", "100 %")
                        .required(),
                    count_argument("How many discharges.")},
      .metrics = {{"capacity", "mAh", "Until the weakest cell is spent."}},
      .needs = {"pack", "mcu_session"},
      .required = {"mcu"},
      .run = run_age};
}

}  // namespace cellbench::steps
