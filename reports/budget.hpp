// Where the time went, in parts that add up to the duration.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace cellbench::reports {

struct StepResult;

struct BudgetPart {
  std::string_view key;    ///< In JSON and CSV.
  std::string_view label;  ///< For people.
};

/// The first three make the floor. `other` is what remains: idling, margins and waits that nobody booked.
inline constexpr std::array<BudgetPart, 7> budget_parts{{{"air", "air"},
                                                         {"protocol_wait", "protocol waits"},
                                                         {"device_wait", "device waits"},
                                                         {"spi", "SPI"},
                                                         {"usb", "USB"},
                                                         {"host", "host"},
                                                         {"other", "other"}}};

/// In milliseconds, so that no sum of steps can overflow.
struct TimeBudget {
  std::array<double, budget_parts.size()> parts{};
  double duration = 0;
  double floor = 0;
  bool known = true;  ///< False with a step that never ended: its time is in `duration`, and in no part.

  TimeBudget& operator+=(const TimeBudget& more);
  TimeBudget divided_by(double count) const;
};

/// The host's computing counts as far as it fits in what the other parts leave, and not at all in virtual
/// time.
TimeBudget budget_of(const StepResult& step);

/// "air 71 %, protocol waits 13 %, ...", without the parts that are zero.
std::string describe_shares(const TimeBudget& budget);
/// "27.20 ms", or "unknown".
std::string describe_floor(const TimeBudget& budget);

}  // namespace cellbench::reports
