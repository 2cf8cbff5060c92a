// A cell is modelled as two RC pairs behind a series resistance, with a first-order thermal lag:
//
//   V = OCV(soc) - R0 I - U1 - U2        Ui' = ai Ui + Ri (1 - ai) I,  ai = exp(-dt / taui)
//
// Everything is in seconds, amperes, volts, ohms and degrees Celsius. Current is positive on discharge, and
// the state of charge is a fraction.
#pragma once

#include <cmath>
#include <string>
#include <variant>
#include <vector>

namespace cellbench::battery {

inline constexpr double seconds_per_hour = 3600;

/// A reading is one row of data. The current flows from this row's time until the next one's.
struct Reading {
  double time = 0;
  double current = 0;
  double voltage = 0;
  double temperature = 0;
};

/// A circuit is the cell's electrical side at one state of charge and temperature.
struct Circuit {
  double ocv = 0;
  double ocv_slope = 0;  ///< This is the OCV's derivative by the state of charge.
  double r0 = 0, r1 = 0, r2 = 0;
  double tau1 = 1, tau2 = 1;
};

/// The table goes by state of charge. Beyond its ends the OCV is extrapolated and the resistances are held.
struct SocTable {
  struct Row {
    double soc, ocv, r0, r1, r2;
  };
  /// A state of charge lies `share` of the way from `row` to the next. Beyond the table, `share` leaves 0..1.
  struct Place {
    std::size_t row;
    double share;
  };

  std::vector<Row> rows;  ///< There are two or more, in rising order.
  double tau1 = 20, tau2 = 400;
  double reference_temperature = 25;
  double temperature_coefficient = 0;  ///< Resistances fall by exp(-this) for each kelvin.

  Place place(double soc) const;
  double resistance_factor(double temperature) const;
  Circuit at(double soc, double temperature) const;
};

/// The table goes by temperature, and is held beyond its ends. Its OCV is a polynomial in `soc`.
struct TemperatureTable {
  struct Row {
    double temperature;
    std::vector<double> ocv;  ///< The coefficients start with the constant.
    double r0, r1, c1, r2, c2;
  };

  std::vector<Row> rows;  ///< There is at least one, in rising order.

  Circuit at(double soc, double temperature) const;
};

struct Thermal {
  double resistance = 7;  ///< This is the thermal resistance to ambient, in K/W.
  double tau = 446;
};

/// These are the Kalman filter's variances. Those of the process are for one second.
struct Tuning {
  double rc_noise = 1e-8, soc_noise = 1e-9;
  double rc_start = 1e-6, soc_start = 0.1;
  /// A voltage's uncertainty is hypot(voltage_noise, model_error x the overvoltages), and `low_soc_factor`
  /// times that below `low_soc`, where the model is poor.
  double voltage_noise = 0.010, model_error = 0.1;
  double low_soc = 0.2, low_soc_factor = 4;
  double soc_max = 1.05;
};

struct AlarmLimits {
  double cusum;
  double charge_balance;  ///< This is a fraction of the capacity.
  double thermal;
};

struct Detection {
  double settling_time = 300;
  double soc_min = 0.25;
  double cold_below = 20;  ///< The `cold` limits apply below this ambient temperature.
  AlarmLimits warm{10, 0.020, 1.0};
  AlarmLimits cold{100, 0.035, 1.5};
  double longest_charge = 600;
};

struct Range {
  double min, max;

  bool holds(double value) const { return value >= min && value <= max; }
};

struct SafeArea {
  Range voltage{2.5, 4.25};
  double voltage_tolerance = 0.010;  ///< A test that stops at a limit overshoots it slightly.
  double discharge_current = 0, charge_current = 0;
  Range discharge_temperature{-20, 60};
  Range charge_temperature{0, 45};
};

struct Cell {
  std::string name;
  std::string source;
  double capacity_ah = 0;
  double rated_capacity_ah = 0;
  std::variant<SocTable, TemperatureTable> table;
  Thermal thermal;
  Range fitted_ambient{};  ///< The model is good for these ambient temperatures.
  Tuning tuning;
  Detection detection;
  SafeArea safe_area;

  Circuit at(double soc, double temperature) const;
  /// Returns the state of charge at which the cell, without polarisation, shows this reading.
  double soc_at(const Reading& reading) const;
  /// A cell rests at a current of at most C/100.
  bool rests_at(double current) const { return 100 * std::abs(current) <= capacity_ah; }
  bool charges_at(double current) const { return current < 0 && !rests_at(current); }
  double charge() const { return capacity_ah * seconds_per_hour; }
};

}  // namespace cellbench::battery
