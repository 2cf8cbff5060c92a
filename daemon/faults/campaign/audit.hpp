#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/faults/campaign/outcome.hpp"
#include "daemon/readout/bench/reader_device.hpp"
#include "hil_adapters/virtual/field/field.hpp"

namespace cellbench::campaign {

struct Finding {
  Check check = Check::none;
  std::string detail;
  /// Of a wrong sample: its step's `verify`, and whether a sensor answered a read since the sample before.
  std::string verify;
  bool sensor_was_read = false;
};

/// Holds what a run reports against what the virtual bench really did. It starts to look when a scenario's
/// first step has ended.
class Audit final : public reports::Observer, private sim::AirWitness {
 public:
  explicit Audit(bench::Bench& bench) : bench_(bench) {}

  void step_ended(const reports::ScenarioResult& scenario, const reports::StepResult& step) override;
  void sample_added(const reports::StepResult& step, const reports::Sample& sample) override;
  void fact_added(const reports::StepResult& step, const reports::Fact& fact) override;

  /// The first of each sort.
  const std::vector<Finding>& findings() const { return findings_; }
  /// Whether a value that was marked unverified was wrong.
  bool unverified_was_wrong() const { return unverified_was_wrong_; }
  std::uint64_t values_checked() const { return values_checked_; }
  /// Names the steps that talked to a tag and gave nothing to check. If no value at all was checked, it names
  /// every step that does more than set the readout up.
  std::string unchecked_steps() const;
  bool struck() const { return struck_; }
  const Extent& extent() const { return extent_; }

 private:
  struct WatchedTag {
    sim::Ntag5* tag = nullptr;
    bool counterfeit = false;
    /// Its count of restarts when it last showed who it is.
    std::optional<std::uint64_t> proved_at;
  };

  /// The conversions of one sensor and quantity that no sample has claimed, oldest first.
  struct Unclaimed {
    bool is_pressure = false;
    std::deque<double> values;
  };

  void answered(std::size_t tag, const sim::AirRequest& request, ByteView reply) override;
  void begin_watching();
  void end_watching();
  bool claim(bool is_pressure, double value);
  bool sensor_was_read(bool is_pressure);
  void add(Finding finding);

  bench::Bench& bench_;
  bench::ReaderDevice* reader_ = nullptr;
  sim::VirtualBench* simulation_ = nullptr;  ///< Null while it is not watching.
  std::vector<WatchedTag> tags_;
  std::vector<sim::Bmp180*> sensors_;
  std::deque<Unclaimed> unclaimed_;
  std::uint64_t sensor_reads_ = 0;
  std::uint64_t fresh_reads_ = 0;
  bus::Ledger ledger_at_start_;
  Duration started_{};

  std::vector<Finding> findings_;
  bool unverified_was_wrong_ = false;
  bool struck_ = false;
  std::uint64_t values_checked_ = 0;
  std::uint64_t checked_before_step_ = 0;
  std::map<std::string, std::uint64_t> unchecked_;  ///< This counts the exchanges of such steps, by name.
  Extent extent_;
};

}  // namespace cellbench::campaign
