#pragma once

#include <optional>

#include "firmware_stubs/core/ntc.hpp"

namespace cellbench::mcu {

/// Returns the temperature in degC that an MC33771C's ratiometric input gives for this share of its
/// reference. Returns nothing more than 2 K outside -40 to 125 degC, as for a short or an open input.
std::optional<double> ntc_reading(const firmware::NtcSettings& settings, double share);

}  // namespace cellbench::mcu
