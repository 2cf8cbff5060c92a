#pragma once

#include <map>

#include "hil_adapters/base/time.hpp"

namespace cellbench::sim {

/// The air in a chamber moves towards its target at a constant rate, and each body in it follows with a
/// first-order lag. Both have a closed form, so a long wait costs no more than a short one.
class Climate {
 public:
  static constexpr double room_c = 25;

  /// The sensors keep their own temperatures until there is a chamber.
  void add_chamber() { has_chamber_ = true; }
  bool has_chamber() const { return has_chamber_; }

  /// Puts in a body with this time constant, at the air's temperature, unless there is one.
  void add_body(Duration now, Duration lag);
  void steer(Duration now, double target_c, double kelvin_per_second);
  /// Gives the air and every body this temperature, and holds it.
  void jump(Duration now, double celsius);

  /// An instant before the latest change counts as that of the change.
  double air_c(Duration now) const;
  /// The body must have been added.
  double body_c(Duration now, Duration lag) const;

 private:
  void restart(Duration now);
  double seconds_since_change(Duration now) const;
  double ramp_seconds() const;

  bool has_chamber_ = false;
  // These hold at `changed_at_`.
  Duration changed_at_{};
  double air_c_ = room_c;
  std::map<Duration, double> bodies_c_;
  double target_c_ = room_c;
  double kelvin_per_second_ = 1;
};

}  // namespace cellbench::sim
