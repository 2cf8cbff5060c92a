#include "daemon/battery/fit/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/fit/circuit_fit.hpp"

namespace cellbench::battery {
namespace {

/// Ampere-hours drawn before each row.
std::vector<double> drawn_charge(const Test& test) {
  std::vector<double> drawn(test.rows.size());
  for (std::size_t i = 1; i < drawn.size(); ++i) {
    const Reading& before = test.rows[i - 1];
    drawn[i] = drawn[i - 1] + before.current * (test.rows[i].time - before.time) / seconds_per_hour;
  }
  return drawn;
}

Range range_over(std::span<const Test> tests, double Reading::* value) {
  Range range{INFINITY, -INFINITY};
  for (const Test& test : tests) {
    for (const Reading& row : test.rows)
      range = {std::min(range.min, row.*value), std::max(range.max, row.*value)};
  }
  return range;
}

double largest_draw(const std::vector<Test>& tests) {
  double most = 0;
  for (const Test& test : tests) most = std::max(most, std::ranges::max(drawn_charge(test)));
  return most;
}

CountedTest count_from_full(const Test& test, double capacity_ah) {
  constexpr Range possible{-0.05, 1.05};
  CountedTest counted{&test, drawn_charge(test)};
  for (double& soc : counted.soc) {
    soc = 1 - soc / capacity_ah;
    if (possible.holds(soc)) continue;
    fail(errors::fit_failed,
         "{}: counted from full, the state of charge reaches {:.0f} %. Each test must start with a full "
         "cell; check that, --capacity and --discharge.",
         test.name, 100 * soc);
  }
  return counted;
}

bool is_slow(const Test& test, double capacity_ah) {
  constexpr double slow_c_rate = 0.105;
  return std::ranges::all_of(
      test.rows, [&](const Reading& row) { return std::abs(row.current) <= slow_c_rate * capacity_ah; });
}

/// For one lag the warming is linear in the thermal resistance, so only the lag is searched.
Thermal fit_thermal(const Cell& cell, const std::vector<CountedTest>& tests) {
  Thermal thermal;
  const auto cost = [&](double log_tau) {
    thermal.tau = std::exp(log_tau);
    double heat_squared = 0;
    double heat_by_rise = 0;
    for (const CountedTest& counted : tests) {
      const std::vector<Reading>& rows = counted.test->rows;
      double heat = 0;
      for (std::size_t i = 0; i + 1 < rows.size() && counted.soc[i] > cell.detection.soc_min; ++i) {
        heat_squared += heat * heat;
        heat_by_rise += heat * (rows[i].temperature - rows.front().temperature);
        const double now =
            rows[i].current * (cell.at(counted.soc[i], rows[i].temperature).ocv - rows[i].voltage);
        heat = std::lerp(now, heat, std::exp((rows[i].time - rows[i + 1].time) / thermal.tau));
      }
    }
    thermal.resistance = heat_by_rise > 0 ? heat_by_rise / heat_squared : 0;
    return -thermal.resistance * heat_by_rise;
  };
  constexpr int sections = 14;
  cost(minimum_of(cost, {std::log(30.0), std::log(30000.0)}, sections));
  return thermal;
}

Range ambient_range(const std::vector<CountedTest>& tests) {
  // Resistance grows faster in the cold than the model's one exponent says, so that side gets less room.
  constexpr double below = 3;
  constexpr double above = 8;
  Range range{INFINITY, -INFINITY};
  for (const CountedTest& counted : tests) {
    const double ambient = counted.test->rows.front().temperature;
    range = {std::min(range.min, std::floor(ambient - below)),
             std::max(range.max, std::ceil(ambient + above))};
  }
  return range;
}

SafeArea reached_area(const std::vector<Test>& tests, double capacity_ah) {
  constexpr double current_margin = 1.15;
  constexpr double voltage_margin = 0.05;
  const Range current = range_over(tests, &Reading::current);
  const Range voltage = range_over(tests, &Reading::voltage);
  return {.voltage = {voltage.min, voltage.max + voltage_margin},
          .discharge_current = current.max * current_margin,
          .charge_current = std::max(-current.min * current_margin, capacity_ah / 2)};
}

/// Raises a limit where the cell's own clean data comes near it.
void clear_the_limits(Cell& cell, const std::vector<CountedTest>& tests) {
  constexpr double headroom = 1.4;
  Cell probe = cell;
  probe.detection.warm.cusum = probe.detection.cold.cusum = INFINITY;
  for (const CountedTest& counted : tests) {
    const bool cold = counted.test->rows.front().temperature < cell.detection.cold_below;
    AlarmLimits& limits = cold ? cell.detection.cold : cell.detection.warm;
    Monitor monitor(probe, {.rested = true});
    for (const Reading& row : counted.test->rows) {
      const AlarmLimits& seen = monitor.update(row).statistics;
      limits = {std::max(limits.cusum, headroom * seen.cusum),
                std::max(limits.charge_balance, headroom * seen.charge_balance),
                std::max(limits.thermal, headroom * seen.thermal)};
    }
  }
}

void require_changing_current(const std::vector<CountedTest>& dynamic, double capacity_ah) {
  constexpr double step_c_rate = 0.1;
  constexpr int steps_needed = 10;
  int steps = 0;
  for (const CountedTest& counted : dynamic) {
    const std::vector<Reading>& rows = counted.test->rows;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      steps += std::abs(rows[i].current - rows[i - 1].current) > step_c_rate * capacity_ah ? 1 : 0;
    }
  }
  if (steps >= steps_needed) return;
  fail(errors::fit_failed,
       "the current hardly changes in these tests, so they do not show the resistances. Add a drive cycle or "
       "a pulse test, from full to empty.");
}

}  // namespace

Test read_test(SeriesReader& reader, std::string name, std::size_t rows_max) {
  constexpr double least_step = 0.95;
  Test test{std::move(name)};
  std::optional<Reading> last;
  while (const std::optional<Reading> row = reader.next()) {
    if (last && last->time > test.rows.back().time && row->time > last->time) {
      Reading& mean = test.rows.back();
      const double share = (row->time - last->time) / (row->time - mean.time);
      mean.current = std::lerp(mean.current, last->current, share);
      mean.voltage = std::lerp(mean.voltage, last->voltage, share);
    }
    if (!last || row->time - test.rows.back().time >= least_step) test.rows.push_back(*row);
    last = row;
    if (test.rows.size() > rows_max) {
      fail(errors::fit_failed,
           "{}: the tests together pass the limit of {} rows. Give fewer or shorter ones.", test.name,
           fit_rows_max);
    }
  }
  // While it rests at the start, the cell may still be settling to its chamber.
  constexpr double idle_share = 1e-3;
  const double idle = idle_share * range_over({&test, 1}, &Reading::current).max;
  const auto loaded =
      std::ranges::find_if(test.rows, [&](const Reading& row) { return std::abs(row.current) > idle; });
  if (loaded != test.rows.begin()) test.rows.erase(test.rows.begin(), loaded - 1);
  return test;
}

Fit fit_cell(const std::vector<Test>& tests, std::optional<double> capacity_ah) {
  Fit fit;
  Cell& cell = fit.cell;
  cell.rated_capacity_ah = cell.capacity_ah = capacity_ah ? *capacity_ah : largest_draw(tests);
  if (cell.capacity_ah <= 0) fail(errors::fit_failed, "no test discharges the cell. Check --discharge.");
  std::vector<CountedTest> slow;
  std::vector<CountedTest> dynamic;
  for (const Test& test : tests) {
    (is_slow(test, cell.capacity_ah) ? slow : dynamic).push_back(count_from_full(test, cell.capacity_ah));
  }
  require_changing_current(dynamic, cell.capacity_ah);
  if (!capacity_ah) {
    fit.notes.push_back(
        fmt::format("capacity: {:.4g} Ah, the most that a test drew.{}", cell.capacity_ah,
                    slow.empty() ? " That is too little: add a slow discharge, or give --capacity." : ""));
  }

  const SocTable table = fit_circuit(dynamic, slow);
  cell.table = table;
  cell.thermal = fit_thermal(cell, dynamic);
  cell.fitted_ambient = ambient_range(dynamic);
  cell.safe_area = reached_area(tests, cell.capacity_ah);
  clear_the_limits(cell, dynamic);

  for (const CountedTest& counted : slow)
    fit.notes.push_back(counted.test->name + ": used for the open-circuit voltage.");
  for (const CountedTest& counted : dynamic) {
    fit.notes.push_back(fmt::format(
        "{}: the model's voltage is off by {:.1f} mV RMS above {:g} % charge.", counted.test->name,
        1000 * voltage_error(table, counted, cell.tuning.low_soc), 100 * cell.tuning.low_soc));
  }
  fit.notes.push_back(fmt::format("fitted_ambient: {:g} to {:g} degC. Tests at other temperatures widen it.",
                                  cell.fitted_ambient.min, cell.fitted_ambient.max));
  const SafeArea& safe = cell.safe_area;
  fit.notes.push_back(fmt::format(
      "safe_area: {:.3g} to {:.3g} V, {:.3g} A on discharge and {:.3g} A on charge, guessed from the tests. "
      "`detect` raises an alarm beyond these, so put the data sheet's limits in the file.",
      safe.voltage.min, safe.voltage.max, safe.discharge_current, safe.charge_current));
  return fit;
}

}  // namespace cellbench::battery
