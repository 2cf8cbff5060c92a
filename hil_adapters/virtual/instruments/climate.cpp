#include "hil_adapters/virtual/instruments/climate.hpp"

#include <algorithm>
#include <cmath>

namespace cellbench::sim {

void Climate::add_body(Duration now, Duration lag) {
  restart(now);
  bodies_c_.try_emplace(lag, air_c_);
}

void Climate::steer(Duration now, double target_c, double kelvin_per_second) {
  restart(now);
  target_c_ = target_c;
  kelvin_per_second_ = kelvin_per_second;
}

void Climate::jump(Duration now, double celsius) {
  has_chamber_ = true;
  changed_at_ = std::max(changed_at_, now);
  air_c_ = target_c_ = celsius;
  for (auto& [lag, body] : bodies_c_) body = celsius;
}

double Climate::air_c(Duration now) const {
  const double seconds = seconds_since_change(now);
  if (seconds >= ramp_seconds()) return target_c_;
  return air_c_ + std::copysign(kelvin_per_second_, target_c_ - air_c_) * seconds;
}

double Climate::body_c(Duration now, Duration lag) const {
  if (lag == Duration::zero()) return air_c(now);
  const double tau = to_seconds(lag);
  const double seconds = seconds_since_change(now);
  const double ramping = std::min(seconds, ramp_seconds());
  // On a ramp a body comes to trail the air by the ramp's slope times its lag. That dies away afterwards.
  const double trail = std::copysign(kelvin_per_second_, target_c_ - air_c_) * tau;
  const double behind = trail + (air_c_ - bodies_c_.at(lag) - trail) * std::exp(-ramping / tau);
  return air_c(now) - behind * std::exp(-(seconds - ramping) / tau);
}

void Climate::restart(Duration now) {
  for (auto& [lag, body] : bodies_c_) body = body_c(now, lag);
  air_c_ = air_c(now);
  changed_at_ = std::max(changed_at_, now);
}

double Climate::seconds_since_change(Duration now) const {
  return to_seconds(std::max(now - changed_at_, Duration::zero()));
}

double Climate::ramp_seconds() const { return std::abs(target_c_ - air_c_) / kelvin_per_second_; }

}  // namespace cellbench::sim
