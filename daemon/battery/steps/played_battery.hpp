// A scenario's battery joins the true pack, the attackers that forge its readings, and the monitors.
#pragma once

#include <memory>
#include <vector>

#include "daemon/battery/detect/attack.hpp"
#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/model/pack.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

/// Each cell has one reading. All share the current and the temperature, as the pack has one sensor of each.
using PackReadings = std::vector<battery::Reading>;

class PlayedBattery {
 public:
  PlayedBattery(battery::Cell cell, const battery::PackSetup& setup, std::size_t sensor_cell,
                std::uint64_t seed);
  PlayedBattery(const PlayedBattery&) = delete;
  PlayedBattery& operator=(const PlayedBattery&) = delete;

  const battery::Cell& cell() const { return cell_; }
  battery::Pack& pack() { return pack_; }
  std::size_t sensor_cell() const { return sensor_cell_; }
  /// Returns the cell that a report plots: the last whose voltage alone was forged, or else the sensor's.
  std::size_t shown_cell() const { return shown_cell_; }
  battery::Monitor& monitor(std::size_t index) { return monitors_[index]; }

  /// Without `only_cell`, a voltage is forged in every cell.
  void add(const battery::Attack& attack, std::optional<std::size_t> only_cell);
  /// Returns when the first attack starts, by the pack's time, or infinity if there is none.
  double first_attack() const { return first_attack_; }
  /// Counts the attacks that no reading has met.
  std::size_t idle_attacks() const { return waiting_.size() + missed_; }

  /// Returns what the sensors report now. Call it once for each step in time.
  PackReadings report(double current);
  /// Returns whether any cell is truly beyond its voltage or temperature limits.
  bool is_unsafe(double current) const;

 private:
  battery::Cell cell_;
  battery::Pack pack_;
  std::size_t sensor_cell_, shown_cell_;
  std::vector<std::vector<battery::Attacker>> attackers_;
  std::vector<battery::Attack> waiting_;
  std::size_t missed_ = 0;  ///< These attacks began and ended between two readings.
  std::vector<battery::Monitor> monitors_;
  double first_attack_ = std::numeric_limits<double>::infinity();
};

/// It warns of forgeries that never began when their pack ends, since the scenario then tested less than it
/// says.
class BatteryPart {
 public:
  explicit BatteryPart(bench::Bench& bench) : bench_(bench) {}
  BatteryPart(const BatteryPart&) = delete;
  BatteryPart& operator=(const BatteryPart&) = delete;
  ~BatteryPart();

  PlayedBattery* played() const { return played_.get(); }
  void play(std::unique_ptr<PlayedBattery> next);

 private:
  bench::Bench& bench_;
  std::unique_ptr<PlayedBattery> played_;
};

/// Returns the battery that the step `pack` has set up. The calling step must need `pack`.
PlayedBattery& battery_of(StepContext& step);

}  // namespace cellbench::steps
