#pragma once

#include <functional>
#include <vector>

#include "daemon/battery/fit/fit.hpp"

namespace cellbench::battery {

/// This adds to a test the state of charge at each row, counted from full.
struct CountedTest {
  const Test* test;
  std::vector<double> soc;
};

/// With the two time constants and the temperature coefficient fixed, the voltage is linear in the table's
/// values. So those three are searched, and the table is solved for by least squares at each try.
SocTable fit_circuit(const std::vector<CountedTest>& dynamic, const std::vector<CountedTest>& slow);

/// Returns the root-mean-square error of the model's voltage, with no feedback, above `soc_min`.
double voltage_error(const SocTable& table, const CountedTest& counted, double soc_min);

/// Finds by golden-section search where `cost` is least. The cost must have one minimum in the range.
double minimum_of(const std::function<double(double)>& cost, Range range, int steps);

}  // namespace cellbench::battery
