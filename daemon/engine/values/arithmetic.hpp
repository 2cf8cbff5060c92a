// The rules by which values with units combine. All of these throw BadText where the dimensions do not fit.
#pragma once

#include <string_view>
#include <vector>

#include "daemon/engine/values/datum.hpp"

namespace cellbench::engine {

/// `sign` is +, -, * or /, or a comparison.
Datum apply_operator(std::string_view sign, Datum left, Datum right);
/// This is for negate, abs, sqrt, log10, round, floor and ceil.
Datum apply_function(std::string_view name, Datum value);
/// This is for min, max, mean, sum, spread, worst and count, of at least one value.
Datum summarise(std::string_view name, std::vector<Datum> values);
/// Fits a line by least squares. Its slope is not finite unless `x` has two different values.
Datum fitted_slope(const std::vector<Datum>& y, const std::vector<Datum>& x);

}  // namespace cellbench::engine
