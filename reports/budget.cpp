#include "reports/budget.hpp"

#include <algorithm>

#include "reports/results.hpp"
#include "reports/wording.hpp"

namespace cellbench::reports {

TimeBudget& TimeBudget::operator+=(const TimeBudget& more) {
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i] += more.parts[i];
  duration += more.duration;
  floor += more.floor;
  known = known && more.known;
  return *this;
}

TimeBudget TimeBudget::divided_by(double count) const {
  TimeBudget share{parts, duration / count, floor / count, known};
  for (double& part : share.parts) part /= count;
  return share;
}

TimeBudget budget_of(const StepResult& step) {
  const StepOutcome& outcome = step.outcome;
  if (!step.finished) return {.duration = to_ms(outcome.duration), .known = false};
  const Budget& booked = outcome.budget;
  const Duration left =
      outcome.duration - booked.air - booked.protocol_wait - booked.device_wait - booked.spi - booked.usb;
  const bool host_takes_time = !step.simulated_time || outcome.wall_clock;
  const Duration host =
      host_takes_time ? std::max(Duration::zero(), std::min(outcome.host, left)) : Duration::zero();
  return {{to_ms(booked.air), to_ms(booked.protocol_wait), to_ms(booked.device_wait), to_ms(booked.spi),
           to_ms(booked.usb), to_ms(host), to_ms(left - host)},
          to_ms(outcome.duration),
          to_ms(outcome.floor)};
}

std::string describe_shares(const TimeBudget& budget) {
  std::string text;
  for (std::size_t i = 0; i < budget_parts.size() && budget.duration > 0; ++i) {
    if (budget.parts[i] == 0) continue;
    text += fmt::format("{}{} {:.1f} %", text.empty() ? "" : ", ", budget_parts[i].label,
                        100 * budget.parts[i] / budget.duration);
  }
  return text;
}

std::string describe_floor(const TimeBudget& budget) {
  return budget.known ? describe_ms(budget.floor) : "unknown";
}

}  // namespace cellbench::reports
