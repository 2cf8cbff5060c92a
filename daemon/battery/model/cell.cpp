#include "daemon/battery/model/cell.hpp"

#include <algorithm>

namespace cellbench::battery {
namespace {

Circuit circuit_of(const TemperatureTable::Row& row, double soc) {
  Circuit circuit{.r0 = row.r0, .r1 = row.r1, .r2 = row.r2};
  for (auto coefficient = row.ocv.rbegin(); coefficient != row.ocv.rend(); ++coefficient) {
    circuit.ocv_slope = circuit.ocv_slope * soc + circuit.ocv;
    circuit.ocv = circuit.ocv * soc + *coefficient;
  }
  return circuit;
}

}  // namespace

SocTable::Place SocTable::place(double soc) const {
  const auto above = std::upper_bound(rows.begin() + 1, rows.end() - 1, soc,
                                      [](double value, const Row& row) { return value < row.soc; });
  const auto below = above - 1;
  return {static_cast<std::size_t>(below - rows.begin()), (soc - below->soc) / (above->soc - below->soc)};
}

double SocTable::resistance_factor(double temperature) const {
  return std::exp(-temperature_coefficient * (temperature - reference_temperature));
}

Circuit SocTable::at(double soc, double temperature) const {
  const auto [row, share] = place(soc);
  const Row& low = rows[row];
  const Row& high = rows[row + 1];
  const double held = std::clamp(share, 0.0, 1.0);
  const double factor = resistance_factor(temperature);
  return {.ocv = std::lerp(low.ocv, high.ocv, share),
          .ocv_slope = (high.ocv - low.ocv) / (high.soc - low.soc),
          .r0 = factor * std::lerp(low.r0, high.r0, held),
          .r1 = factor * std::lerp(low.r1, high.r1, held),
          .r2 = factor * std::lerp(low.r2, high.r2, held),
          .tau1 = tau1,
          .tau2 = tau2};
}

Circuit TemperatureTable::at(double soc, double temperature) const {
  const auto high = std::find_if(rows.begin(), rows.end() - 1,
                                 [&](const Row& row) { return row.temperature >= temperature; });
  const auto low = high == rows.begin() ? high : high - 1;
  const double span = high->temperature - low->temperature;
  const double share = span > 0 ? std::min((temperature - low->temperature) / span, 1.0) : 0;
  const auto between = [&](double from, double to) { return std::lerp(from, to, share); };
  const Circuit a = circuit_of(*low, soc);
  const Circuit b = circuit_of(*high, soc);
  Circuit circuit{between(a.ocv, b.ocv), between(a.ocv_slope, b.ocv_slope), between(a.r0, b.r0),
                  between(a.r1, b.r1), between(a.r2, b.r2)};
  circuit.tau1 = circuit.r1 * between(low->c1, high->c1);
  circuit.tau2 = circuit.r2 * between(low->c2, high->c2);
  return circuit;
}

Circuit Cell::at(double soc, double temperature) const {
  return std::visit([&](const auto& values) { return values.at(soc, temperature); }, table);
}

double Cell::soc_at(const Reading& reading) const {
  // Bisection from the middle finds the upper solution where a curve dips near empty.
  constexpr int halvings = 40;
  Range soc{0, tuning.soc_max};
  for (int step = 0; step < halvings; ++step) {
    const double middle = (soc.min + soc.max) / 2;
    const Circuit circuit = at(middle, reading.temperature);
    (circuit.ocv - circuit.r0 * reading.current < reading.voltage ? soc.min : soc.max) = middle;
  }
  return soc.min;
}

}  // namespace cellbench::battery
