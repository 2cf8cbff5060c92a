#include "daemon/battery/data/plausibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cellbench::battery {

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

void SignEvidence::add(const Reading& before, const Reading& now) {
  constexpr double clear_voltage_step = 0.005;
  if (before.current != 0) {
    if (before.current * flow_.first.current <= 0) {
      reversed_ = reversed_ || flow_.first.current != 0;
      largest_ = largest_flow();
      flow_ = {before, before, 0};
    }
    flow_.last = before;
    flow_.charge += before.current * (now.time - before.time);
  }
  if (std::abs(now.voltage - before.voltage) < clear_voltage_step) return;
  const double current_step = now.current - before.current;
  if (std::abs(current_step) <= std::abs(now.current + before.current) / 10) return;
  const auto vote = (current_step > 0) == (now.voltage < before.voltage) ? &Votes::agreeing : &Votes::opposed;
  ++(steps_.*vote);
  if (before.current == 0) ++(starts_.*vote);
}

Flow SignEvidence::largest_flow() const {
  return std::abs(flow_.charge) > std::abs(largest_.charge) ? flow_ : largest_;
}

std::optional<std::string> SignEvidence::doubt(double discharge_sign) const {
  constexpr std::int64_t convincing_lead = 5;
  constexpr double clear_drift = 0.05;
  if (!reversed_ && starts_.agreeing > 0 && starts_.opposed > 0 && 4 * starts_.opposed >= starts_.agreeing) {
    return "the current never changes its sign, yet the voltage both falls and rises when it starts, so the "
           "results are likely wrong. --discharge cannot mend that: add a column State that says C or D.";
  }
  const std::int64_t lead = steps_.opposed - steps_.agreeing;
  const Flow flow = largest_flow();
  const double rise_on_discharge = (flow.last.voltage - flow.first.voltage) * (flow.charge > 0 ? 1 : -1);
  if (lead < convincing_lead && (lead < 2 || steps_.agreeing > 0) &&
      (lead < 0 || rise_on_discharge < clear_drift))
    return std::nullopt;
  return fmt::format(
      "the voltage rises with the discharge current, so the results are likely wrong. Try --discharge {}.",
      discharge_sign > 0 ? "negative" : "positive");
}

std::optional<std::string> voltage_above_cell(const Cell& cell, double usual_voltage) {
  constexpr double beyond_overcharge = 1.35, nearly_empty = 0.05, room_temperature = 25;
  const double most = cell.safe_area.voltage.max;
  if (usual_voltage <= beyond_overcharge * most) return std::nullopt;
  const double fewest = std::ceil(usual_voltage / most);
  const double most_cells = std::floor(usual_voltage / cell.at(nearly_empty, room_temperature).ocv);
  return fmt::format(
      "{:.4g} V is too much for the cell {}, which has up to {:g} V. This looks like a pack of {:g}{} cells "
      "in "
      "series. Give their number with --series N, or name one cell's column or the unit with --voltage.",
      usual_voltage, cell.name, most, fewest, most_cells > fewest ? fmt::format(" to {:g}", most_cells) : "");
}

std::optional<std::string> voltage_below_cell(const Cell& cell, double usual_voltage) {
  const double least = cell.safe_area.voltage.min;
  if (usual_voltage >= least / 2) return std::nullopt;
  return fmt::format(
      "{:.4g} V is too little for the cell {}, which has {:g} V or more. Check --cell, and the column and "
      "unit "
      "of --voltage.",
      usual_voltage, cell.name, least);
}

std::optional<std::string> charge_against_cell(const Cell& cell, const Flow& flow) {
  // The nearest wrong unit is 60 times off, and polarisation passes for some charge.
  constexpr double far_off = 20, clear_change = 0.15, polarisation_per_c_rate = 0.15, most_capacities = 3;
  const double counted = std::abs(flow.charge) / cell.charge();
  const double change = std::abs(cell.soc_at(flow.first) - cell.soc_at(flow.last));
  const double shown =
      change - polarisation_per_c_rate * std::abs(flow.last.current - flow.first.current) / cell.capacity_ah;
  if (counted < most_capacities && (shown < clear_change || shown < far_off * counted)) return std::nullopt;
  return fmt::format(
      "from {:g} s to {:g} s the current moves {:.3g} % of the cell's capacity, but the voltage shows {:.0f} "
      "%. "
      "Check --cell, and the units of --time and --current.",
      flow.first.time, flow.last.time, 100 * counted, 100 * change);
}

}  // namespace cellbench::battery
