#pragma once

#include <functional>
#include <optional>
#include <string>

#include "daemon/engine/run/watch.hpp"

namespace cellbench::engine {

/// Opens a bench, runs one step at a time, and closes it. It records all that happens, failures and a stop
/// included, and throws only if the recorder does. The caller begins and ends the recorder's run.
class Runner {
 public:
  struct Ending {
    std::optional<reports::Failure> error;
    bool stopped = false;
  };

  Runner(bench::Bench& bench, StopFlag& stop) : bench_(bench), stop_(stop), watch_(bench, stop) {}
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  /// Makes the bench safe if an exception came between `open` and `close`.
  ~Runner();

  /// Records the scenario as skipped, and returns true, if the bench lacks what it requires or the run has
  /// ended, or for `own_reason`. The bench is not opened for that.
  bool pass_over(const Scenario& scenario, bool is_point = false, const std::string& own_reason = {});
  /// Opens the bench and begins the scenario's record, without a look at its steps. Returns nothing if the
  /// bench skips it. `close` must follow in any case.
  std::optional<Ending> open(const Scenario& scenario);
  /// Runs a step proper on a bench that has opened. An error that the step expected is left out.
  Ending run(const Step& step, const reports::KeyValues& sweep = {});
  /// Records a step that does not run. One without a reason takes the blame for a stop.
  void skip(const Step& step, const reports::KeyValues& sweep, const std::string& reason);
  /// Records a step that fails before it can start, for want of a value.
  void refuse(const Step& step, const reports::KeyValues& sweep, const reports::Failure& failure);
  /// Makes the bench safe and ends the record, with a failure from outside the steps if there was one.
  /// The stop flag holds its signal again on return.
  void close(const std::optional<reports::Failure>& error = {});

  /// Turns every way in which `action` can end into a value. A failure of the bench ends the run.
  Ending attempt(const std::function<void()>& action, std::string_view expected_code = {});
  /// While one of these lives, steps are recorded as setting up or cleaning up.
  class Support {
   public:
    explicit Support(Runner& runner) : runner_(runner) { ++runner_.support_depth_; }
    Support(const Support&) = delete;
    Support& operator=(const Support&) = delete;
    ~Support() { --runner_.support_depth_; }

   private:
    Runner& runner_;
  };
  int support_depth() const { return support_depth_; }

  Watch& watch() { return watch_; }
  /// Tells when the last step ended. A bench that did not open has no clock to ask.
  Duration now() const { return now_; }

 private:
  Ending make_safe();
  void begin_step(reports::StepInfo info);

  bench::Bench& bench_;
  StopFlag& stop_;
  Watch watch_;
  bool open_ = false;
  int support_depth_ = 0;
  std::string halt_reason_;  ///< Why no further scenario runs.
  Duration now_{};
};

inline constexpr std::string_view stopped_reason = "the run was stopped";

/// Runs a scenario file with its sweeps, its blocks and its `finally`.
void run_file(const Scenario& scenario, bench::Bench& bench, Runner& runner);

}  // namespace cellbench::engine
