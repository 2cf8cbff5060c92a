#include "daemon/battery/detect/attack.hpp"

#include <cmath>

namespace cellbench::battery {
namespace {

/// These are in the order of `Channel`.
constexpr std::array forged_channels{&Reading::current, &Reading::voltage, &Reading::temperature};

}  // namespace

bool Attacker::is_settled() const {
  return at_start_ && std::isinf(attack_.duration) && attack_.kind != Attack::Kind::replay;
}

bool Attacker::forges(std::size_t channel) const {
  return attack_.channel == Channel::all || static_cast<std::size_t>(attack_.channel) == channel;
}

Attacker::Line Attacker::line(std::size_t channel) const {
  if (lines_) return (*lines_)[channel];
  if (!forges(channel)) return {};
  const auto at = [&](double value, double time) {
    Reading reading{.time = time};
    reading.*forged_channels[channel] = value;
    return forged(reading, forged_channels[channel]);
  };
  const double slope = attack_.kind == Attack::Kind::ramp ? attack_.amount : 0;
  return {at(1, attack_.start) - at(0, attack_.start), at(0, 0), slope};
}

bool Attacker::absorb(const Attacker& next) {
  if (!is_settled() || !next.is_settled()) return false;
  std::array<Line, forged_channels.size()> both;
  for (std::size_t channel = 0; channel < both.size(); ++channel) {
    const Line inner = line(channel), outer = next.line(channel);
    both[channel] = {outer.gain * inner.gain, outer.gain * inner.offset + outer.offset,
                     outer.gain * inner.slope + outer.slope};
  }
  lines_ = both;
  return true;
}

Reading Attacker::forge(const Reading& truth) {
  if (!first_) first_ = truth;
  if (attack_.kind == Attack::Kind::replay) {
    history_.push_back(truth);
    while (history_.size() > 1 && history_[1].time <= truth.time - attack_.amount) history_.pop_front();
  }
  if (!active(truth.time)) return truth;
  if (!at_start_) at_start_ = truth;

  Reading reported = truth;
  for (std::size_t channel = 0; channel < forged_channels.size(); ++channel) {
    double& value = reported.*forged_channels[channel];
    if (lines_) {
      const Line& all = (*lines_)[channel];
      value = all.gain * value + all.offset + all.slope * truth.time;
    } else if (forges(channel)) {
      value = forged(truth, forged_channels[channel]);
    }
  }
  return reported;
}

double Attacker::forged(const Reading& truth, double Reading::* channel) const {
  const double value = truth.*channel;
  switch (attack_.kind) {
    case Attack::Kind::bias:
      return value + attack_.amount;
    case Attack::Kind::gain:
      return value * (1 + attack_.amount);
    case Attack::Kind::ramp:
      return value + attack_.amount * (truth.time - attack_.start);
    case Attack::Kind::stuck:
      return (*at_start_).*channel;
    case Attack::Kind::replay:
      return history_.front().*channel;
    case Attack::Kind::suppress:
      return std::lerp((*first_).*channel, value, attack_.amount);
  }
  return value;
}

}  // namespace cellbench::battery
