// What ends a step or a loop: stop signals, time-outs and counts. Time is that of the bench's clock.
#pragma once

#include <optional>
#include <string_view>

#include "daemon/engine/bench/bench.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/stop.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode step_timeout{"step_timeout", Blame::device};
inline constexpr ErrorCode repeat_limit{"repeat_limit", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::engine {

class Watch {
  struct Deadline {
    Duration end;
    Duration length;
    std::string_view name;
  };

 public:
  Watch(bench::Bench& bench, StopFlag& stop) : bench_(bench), stop_(stop) {}

  /// A time-out that applies while this lives, unless an enclosing one ends sooner.
  class Limit {
   public:
    Limit(Watch& watch, std::optional<Duration> length, std::string_view name);
    Limit(const Limit&) = delete;
    Limit& operator=(const Limit&) = delete;
    ~Limit() { watch_.deadline_ = outer_; }

   private:
    Watch& watch_;
    std::optional<Deadline> outer_;
  };

  /// While this lives, the run's first stop signal is held back. A second one gets through. The time-outs
  /// around it do not apply.
  class Shield {
   public:
    explicit Shield(Watch& watch);
    Shield(const Shield&) = delete;
    Shield& operator=(const Shield&) = delete;
    ~Shield();

   private:
    Watch& watch_;
    bool is_inner_;
    std::optional<Deadline> outer_;
  };

  /// Whether a stop signal applies now.
  bool stopping() const { return stop_.signal() != 0; }
  /// Throws Stopped, or fails with `step_timeout`. It also lets the devices work in the background.
  void check();
  void check_time() const;
  void sleep(Duration time);
  std::optional<Duration> time_left() const;

 private:
  bench::Bench& bench_;
  StopFlag& stop_;
  std::optional<Deadline> deadline_;
  std::optional<Duration> background_due_;
  bool shielded_ = false;
};

/// Counts the passes of a step or block. Without `repeat` there is one.
class Repeater {
 public:
  Repeater(const Step& step, const bus::Clock& clock) : step_(step), clock_(clock), start_(clock.now()) {}

  /// Whether another pass is due. Fails with `repeat_limit` if the time would never be reached.
  bool next();
  /// The passes before the present one.
  std::uint64_t done() const { return begun_ - 1; }
  Duration pass_time() const { return clock_.now() - pass_start_; }

 private:
  const Step& step_;
  const bus::Clock& clock_;
  Duration start_;
  Duration pass_start_{};
  std::uint64_t begun_ = 0;
  std::uint64_t idle_passes_ = 0;
};

}  // namespace cellbench::engine
