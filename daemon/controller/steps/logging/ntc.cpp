#include "daemon/controller/steps/logging/ntc.hpp"

#include "daemon/controller/ntc_reading.hpp"

namespace cellbench::steps {

std::vector<engine::MetricType> ntc_metrics() {
  return {{"duty", "%", "Of the PWM output, as the controller reports it."},
          {"in_range", "", "1 if a cell controller would take that for a temperature, else 0."},
          {"reading", "degC", "The temperature that it would read. Only while in range."}};
}

std::optional<double> record_ntc(StepContext& step, std::uint64_t iteration, const mcu::NtcStatus& status) {
  const double share = static_cast<double>(status.duty) / firmware::pwm_full_scale;
  const std::optional<double> degc = mcu::ntc_reading(mcu_of(step).ntc_settings(), share);
  step.fact("state", std::string(mcu::to_string(status.state)));
  step.metric("duty").add(iteration, 100 * share);
  step.metric("in_range").add(iteration, degc ? 1 : 0);
  if (degc) step.metric("reading").add(iteration, *degc);
  return degc;
}

}  // namespace cellbench::steps
