#pragma once

#include <array>

#include "daemon/battery/model/cell.hpp"

namespace cellbench::battery {

struct Estimate {
  double soc = 0;
  double ocv = 0;            ///< This is the open-circuit voltage at that state of charge.
  double voltage = 0;        ///< The model expected this before it saw the reading.
  double voltage_error = 0;  ///< This is the reading minus `voltage`, divided by the voltage's uncertainty.
  double step = 0;           ///< This many seconds have passed since the reading before.
  /// The current during `step` may be this far off: it changed, and the step is too long to say when.
  double current_doubt = 0;
  /// Rows are missing before this one, so the current during `step` is unknown.
  bool after_gap = false;
};

/// This extended Kalman filter follows the two RC voltages and the state of charge from an unknown start.
class Estimator {
 public:
  /// `cell` must outlive it. Unless the cell is known to have rested, the first reading decides.
  explicit Estimator(const Cell& cell, bool rested = false) : cell_(&cell), rested_(rested) {}

  /// Returns false if the data began in the middle of a discharge, with the cell polarised and warm.
  bool began_rested() const { return rested_; }

  /// Times must not fall. Steps may be uneven.
  Estimate update(const Reading& reading);

 private:
  void start(const Reading& reading);
  bool is_gap(double step);
  void predict(double step, double current_variance);
  Estimate correct(const Reading& reading, double step);

  const Cell* cell_;
  bool rested_;
  bool started_ = false;
  std::array<double, 3> state_{};
  std::array<double, 9> covariance_{};
  Reading last_;
  Circuit circuit_;
  /// The RC voltages may be this far off, because the current changed at an unknown time in a long step.
  double rc_doubt_ = 0;
  double usual_step_ = 0;
  double usual_current_squared_ = 0;
};

}  // namespace cellbench::battery
