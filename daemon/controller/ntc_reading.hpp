#pragma once

#include <optional>

#include "firmware_stubs/core/ntc.hpp"

namespace cellbench::mcu {

/// The temperature in degC that an MC33771C's ratiometric input gives for this share of its reference.
/// Nothing if it lies more than 2 K outside -40 to 125 degC, as a short or an open input does.
std::optional<double> ntc_reading(const firmware::NtcSettings& settings, double share);

}  // namespace cellbench::mcu
