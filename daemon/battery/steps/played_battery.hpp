// The battery that a scenario plays: the truth, those who forge its readings, and those who check them.
#pragma once

#include <memory>
#include <vector>

#include "daemon/battery/detect/attack.hpp"
#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/model/pack.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

/// One for each cell. Current and temperature are the same in all, as the pack has one sensor for each.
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
  /// The one that a report plots: the last whose voltage alone was forged, or else the sensor's.
  std::size_t shown_cell() const { return shown_cell_; }
  battery::Monitor& monitor(std::size_t index) { return monitors_[index]; }

  /// Without `only_cell`, a voltage is forged in every cell.
  void add(const battery::Attack& attack, std::optional<std::size_t> only_cell);
  /// By the pack's time. Infinite if there is no attack.
  double first_attack() const { return first_attack_; }

  /// What the sensors report now. Call it once for each step in time.
  PackReadings report(double current);
  /// Whether any cell is truly beyond its voltage or temperature limits.
  bool is_unsafe(double current) const;

 private:
  battery::Cell cell_;
  battery::Pack pack_;
  std::size_t sensor_cell_, shown_cell_;
  std::vector<std::vector<battery::Attacker>> attackers_;
  std::vector<battery::Monitor> monitors_;
  double first_attack_ = std::numeric_limits<double>::infinity();
};

struct BatteryPart {
  explicit BatteryPart(bench::Bench&) {}

  std::unique_ptr<PlayedBattery> played;
};

/// For steps that need `pack`.
PlayedBattery& battery_of(StepContext& step);

}  // namespace cellbench::steps
