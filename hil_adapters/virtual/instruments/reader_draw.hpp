#pragma once

#include <list>
#include <map>

#include "hil_adapters/base/time.hpp"

namespace cellbench::sim {

/// The current that the virtual readers draw together. Its history is kept only for a profiler that samples.
class ReaderDraw {
 public:
  /// A trace forgets what lies further back than this.
  static constexpr Duration memory = 60s;

  /// The current's changes that a profiler has not sampled yet.
  class Trace {
   public:
    explicit Trace(double amperes) : amperes_(amperes) {}
    /// Calls come in order of time.
    double amperes_at(Duration time);
    /// The latest answer holds until this instant, as far as is known.
    Duration next_change() const { return changes_.empty() ? Duration::max() : changes_.begin()->first; }

   private:
    friend class ReaderDraw;
    double amperes_;
    std::map<Duration, double> changes_;
  };

  /// The current rises by this much from `time` on.
  void change(Duration time, double amperes);
  /// It is higher by this much between two instants.
  void pulse(Duration start, Duration end, double amperes);

  /// The trace lasts until it is given to `unwatch`.
  Trace& watch() { return traces_.emplace_back(amperes_); }
  void unwatch(const Trace& trace);

 private:
  void note(Duration time, double amperes);

  double amperes_ = 0;
  std::list<Trace> traces_;
};

}  // namespace cellbench::sim
