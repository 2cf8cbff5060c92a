#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "daemon/readout/schedule.hpp"
#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {

/// One run of `measure`. A round is one sample from each of its tags.
class Series {
 public:
  explicit Series(StepContext& step);
  Series(const Series&) = delete;
  Series& operator=(const Series&) = delete;

  /// Records the totals also if it fails.
  void run();

 private:
  /// One tag's part in the present round.
  struct Turn {
    readout::Probe probe;
    std::optional<Duration> started;
    bool failed = false;
  };

  readout::RecoveryPolicy policy();
  void run_round(std::uint64_t round);
  void await_slot();
  void wake_tags();
  /// Runs `action` for each tag that has not failed in this round.
  template <typename Action>
  void in_turn(const Action& action);
  void record(const readout::Sample& sample, Duration took);
  void record_energy(Duration busy, Duration field_on);
  void record_totals();

  StepContext& step_;
  readout::Session& session_;
  bus::Clock& clock_;
  const readout::Sampling sampling_;
  const std::optional<Duration> period_;
  const bool rests_;
  const bool skips_;
  readout::Recovery recovery_;
  std::vector<Turn> turns_;
  bool overlaps_ = false;
  std::optional<readout::Schedule> schedule_;
  const Value& power_;

  engine::Metric& temperature_;
  engine::Metric* const pressure_;
  engine::Metric& sample_time_;
  /// The iterations of the round's first sample, and of the sample in hand.
  std::uint64_t first_ = 0;
  std::uint64_t iteration_ = 0;
  std::uint64_t taken_ = 0;
  std::uint64_t lost_ = 0;
  std::optional<Error> last_loss_;
};

}  // namespace cellbench::steps
