#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "daemon/readout/schedule.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

// These steps know the sensors of `table`, which must outlive them.
StepType init_sensor_step(const sensors::Table& table);
StepType measure_step(const sensors::Table& table);
StepType wired_measure_step(const sensors::Table& table);

engine::Schema sensor_argument(const sensors::Table& table);
const sensors::Sensor& named_sensor(const sensors::Table& table, const Value& args);

// A step that runs a Series declares these arguments and metrics, which `more` follows.
std::vector<engine::Schema> series_arguments(const std::vector<engine::Schema>& more);
std::vector<engine::MetricType> series_metrics(const sensors::Table& table,
                                               const std::vector<engine::MetricType>& more);
void check_series(const Value& args);
double series_seconds(const Value& args);
readout::Sampling sampling_of(const Value& args);

/// A series is the sampling loop for any sensor on any bus. A round takes one sample from each probe.
class Series {
 public:
  /// Samples the tags that `measure` names, with recovery.
  explicit Series(StepContext& step);
  /// Samples one probe that needs no reader.
  Series(StepContext& step, const sensors::Sensor& sensor, std::unique_ptr<readout::Probe> probe);
  Series(const Series&) = delete;
  Series& operator=(const Series&) = delete;

  /// Records the totals also if it fails.
  void run();

 private:
  /// A turn is one probe's part in the present round.
  struct Turn {
    std::unique_ptr<readout::Probe> probe;
    std::string uid;  ///< It is empty on the wired bus.
    /// Each channel of the sensor has its metric here, or null if it is not measured.
    std::vector<engine::Metric*> channels;
    std::size_t position = 1;  ///< Among the tags that the step names, from 1.
    std::optional<Duration> started;
    /// It has failed in this round, or is out for the rest of the step.
    bool failed = false;
    bool dropped = false;
    bool has_sample = false;
  };

  void add(const sensors::Sensor& sensor, std::unique_ptr<readout::Probe> probe);
  readout::RecoveryPolicy policy();
  void run_for(Duration start, Duration duration);
  void run_round(std::uint64_t round);
  void pause_until(Duration instant);
  void await_slot();
  void wake_tags();
  /// Runs `action` for each probe that has not failed in this round.
  template <typename Action>
  void in_turn(const Action& action);
  void drop(Turn& turn, const Error& error);
  void record(Turn& turn, const readout::Measurement& sample, Duration took);
  void record_energy(Duration busy, Duration field_on);
  void record_totals();

  StepContext& step_;
  bus::Clock& clock_ = step_.bench().clock();
  const readout::Sampling sampling_ = sampling_of(step_.args());
  std::optional<readout::Schedule> schedule_;
  // Only a series on tags sets these.
  readout::Session* session_ = nullptr;
  std::optional<readout::Recovery> recovery_;
  const Value* power_ = nullptr;
  bool several_ = false;
  bool rests_ = false;
  bool skips_ = false;
  bool overlaps_ = false;

  std::vector<Turn> turns_;
  engine::Metric* sample_time_ = nullptr;
  /// These are the iterations of the round's first sample, and of the sample in hand.
  std::uint64_t first_ = 0;
  std::uint64_t iteration_ = 0;
  std::uint64_t taken_ = 0;
  std::uint64_t lost_ = 0;
  std::optional<Error> last_loss_;
};

}  // namespace cellbench::steps
