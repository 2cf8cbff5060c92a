// These checks hold a file's sign and units against physics, and against the cell that it is said to be of.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "daemon/battery/model/cell.hpp"

namespace cellbench::battery {

/// Returns 0 for no values.
double median_of(std::vector<double> values);

/// A flow is a stretch in which the current keeps its direction. Both ends are rows under load.
struct Flow {
  Reading first, last;
  double charge = 0;  ///< This is in ampere-seconds, positive on discharge.
};

/// The evidence is how the voltage answered the current.
class SignEvidence {
 public:
  void add(const Reading& before, const Reading& now);

  Flow largest_flow() const;
  /// Returns a note if the voltage contradicts the sign with which the file was read.
  std::optional<std::string> doubt(double discharge_sign) const;

 private:
  struct Votes {
    std::int64_t agreeing = 0, opposed = 0;
  };

  Votes steps_;   ///< Each step of the current votes by the way that the voltage moved.
  Votes starts_;  ///< These are the steps from rest.
  bool reversed_ = false;
  Flow flow_, largest_;
};

/// Each of these returns what to tell the user if the data cannot be of this cell.
std::optional<std::string> voltage_above_cell(const Cell& cell, double usual_voltage);
std::optional<std::string> voltage_below_cell(const Cell& cell, double usual_voltage);
std::optional<std::string> charge_against_cell(const Cell& cell, const Flow& flow);

}  // namespace cellbench::battery
