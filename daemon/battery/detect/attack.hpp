// An attack forges what is reported, and never changes the cell.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <limits>
#include <optional>

#include "daemon/battery/model/cell.hpp"

namespace cellbench::battery {

enum class Channel : std::uint8_t { current, voltage, temperature, all };

struct Attack {
  enum class Kind : std::uint8_t {
    bias,      ///< Adds `amount`. With a duration, this is a burst.
    gain,      ///< Multiplies by 1 + `amount`.
    ramp,      ///< Adds `amount` for each second since the start.
    stuck,     ///< Repeats the value at the start.
    replay,    ///< Reports the value of `amount` seconds ago, or the first one.
    suppress,  ///< Shows only the share `amount` of the change since the first reading.
  };

  Kind kind = Kind::bias;
  Channel channel = Channel::current;
  double amount = 0;
  double start = 0;
  double duration = std::numeric_limits<double>::infinity();

  bool is_over(double time) const { return time >= start + duration; }
  bool active(double time) const { return time >= start && !is_over(time); }
};

class Attacker {
 public:
  explicit Attacker(const Attack& attack) : attack_(attack) {}

  /// Returns the forged reading. Call it for every reading, also those before the attack's start.
  Reading forge(const Reading& truth);
  bool active(double time) const { return attack_.active(time); }
  bool is_over(double time) const { return attack_.is_over(time); }
  /// Takes on the work of the attacker that comes next, and returns whether it could. Both must have begun
  /// and last for good, and neither may replay. The readings then differ only in their rounding.
  bool absorb(const Attacker& next);

 private:
  /// It turns a value into gain * value + offset + slope * time.
  struct Line {
    double gain = 1, offset = 0, slope = 0;
  };

  bool is_settled() const;
  bool forges(std::size_t channel) const;
  Line line(std::size_t channel) const;
  double forged(const Reading& truth, double Reading::* channel) const;

  Attack attack_;
  std::optional<Reading> first_;
  std::optional<Reading> at_start_;
  std::deque<Reading> history_;
  std::optional<std::array<Line, 3>> lines_;  ///< These replace the attack once it has absorbed another.
};

}  // namespace cellbench::battery
