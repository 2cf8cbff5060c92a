// A pack of cells in series is the truth behind a virtual bench's readings.
#pragma once

#include <optional>
#include <vector>

#include "daemon/battery/model/cell.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::battery {

struct PackSetup {
  std::size_t cells = 14;
  double soc = 0.95;
  double ambient = 25;
  /// These are standard deviations between cells. The first two are relative.
  double capacity_spread = 0, resistance_spread = 0, soc_spread = 0;
  /// With this, in K/W, heat passes from cell to cell and leaves only at the row's two ends. Without, each
  /// cell has its own path to ambient.
  std::optional<double> row_resistance;
};

class Pack {
 public:
  /// `cell` must outlive it.
  Pack(const Cell& cell, const PackSetup& setup, SeededRandom random);

  std::size_t size() const { return members_.size(); }
  double time() const { return time_; }
  double soc(std::size_t index) const { return members_[index].soc; }
  /// Returns what perfect sensors would show of one cell as `current` starts to flow.
  Reading reading(std::size_t index, double current) const;

  void advance(double current, double seconds);
  /// Leaves every cell this share of the capacity that it has now.
  void wear(double share);
  /// Returns the ampere-hours that the pack would give from full and rested, until its weakest cell is empty
  /// or at its lowest voltage. `current` is positive.
  double full_discharge(double current) const;

 private:
  struct Member {
    double charge, resistance_factor, soc, temperature;
    double u1 = 0, u2 = 0;
  };

  Circuit circuit_of(const Member& member) const;
  double voltage_of(const Member& member, double current) const;
  void conduct(const std::vector<double>& heat, double seconds);

  const Cell* cell_;
  PackSetup setup_;
  std::vector<Member> members_;
  double time_ = 0;
};

}  // namespace cellbench::battery
