#include "daemon/controller/ntc_reading.hpp"

#include <cmath>

namespace cellbench::mcu {

std::optional<double> ntc_reading(const firmware::NtcSettings& settings, double share) {
  constexpr double full_scale = 32767;
  constexpr double margin_k = 2;
  const double code = std::round(share * full_scale);
  if (code <= 0 || code >= full_scale) return std::nullopt;
  const double ohm = settings.pull_up_ohm * code / (full_scale - code);
  const double degc = 1 / (1 / 298.15 + std::log(ohm / settings.r25_ohm) / settings.beta_k) - 273.15;
  const bool in_range =
      degc >= firmware::ntc_coldest / 100.0 - margin_k && degc <= firmware::ntc_hottest / 100.0 + margin_k;
  return in_range ? std::optional(degc) : std::nullopt;
}

}  // namespace cellbench::mcu
