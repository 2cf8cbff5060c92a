// Sampling an instrument while other steps run.
#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "daemon/engine/step.hpp"
#include "daemon/instruments/instrument.hpp"

namespace cellbench::instruments {

/// Gives what the names of a device's metrics start with.
std::string metric_prefix(std::string_view device);

/// A real instrument is polled by a thread of the sampler's own. A twin is polled from `tend`, at the bench's
/// times, so that its samples depend on the seed alone.
class Sampler {
 public:
  /// What is asked of the instrument. Only `poll` may be called from the sampler's thread.
  class Task {
   public:
    struct Point {
      std::string metric;
      Duration time;  ///< It is on the instrument's clock.
      double value;
      bool unverified = false;
    };

    virtual ~Task() = default;
    /// Adds what is due, and tells when to come again.
    virtual Duration poll(std::vector<Point>& points) = 0;
    virtual bool has_stream() const { return false; }
    virtual void begin_step() {}
    virtual void end_step(engine::StepContext& /*step*/, std::vector<Point>& /*points*/) {}
  };

  /// `entry` is one item of `background`.
  Sampler(Instrument& instrument, bench::Bench& bench, const engine::Value& entry,
          std::unique_ptr<Task> task);

  bool is_for(const engine::Value& entry) const { return to_text(entry) == entry_; }
  bool has_stream() const { return task_->has_stream(); }
  bool has_recorded() const { return has_recorded_; }

  /// The samples go to this step until `end_step` or `leave_step`.
  void begin_step(engine::StepContext& step);
  void end_step();
  void leave_step() { step_ = nullptr; }
  /// Records what has come, and tells when to come again. Throws a failure of the instrument, once.
  std::optional<Duration> tend();

 private:
  void poll();
  void poll_until(const std::stop_token& done);
  void record(const std::vector<Task::Point>& points);

  Instrument& instrument_;
  bench::Bench& bench_;
  std::string entry_;
  std::unique_ptr<Task> task_;
  Duration clock_offset_{};  ///< This leads from the instrument's clock to the bench's.
  engine::StepContext* step_ = nullptr;
  bool has_recorded_ = false;
  std::optional<Duration> due_ = Duration{};  ///< It is empty once the instrument has failed.

  std::mutex mutex_;  ///< This guards the next two.
  std::vector<Task::Point> points_;
  std::exception_ptr failure_;
  std::jthread thread_;
};

/// These two fail with `bad_file` at an entry that the instrument cannot serve.
std::vector<engine::MetricType> reading_metrics(const engine::Value& entry, const Description* description);
std::unique_ptr<Sampler::Task> reading_task(Instrument& instrument, const engine::Value& entry);

std::vector<engine::MetricType> energy_metrics(const engine::Value& entry);
std::unique_ptr<Sampler::Task> energy_task(Instrument& instrument, const engine::Value& entry);

}  // namespace cellbench::instruments
