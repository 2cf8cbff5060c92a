// These functions fit a cell's model to test data.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/battery/data/series.hpp"
#include "daemon/battery/model/cell.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode fit_failed{"fit_failed", Blame::input};
}

namespace cellbench::battery {

/// All tests together may have this many rows, once they are thinned to one a second.
inline constexpr std::size_t fit_rows_max = 2'000'000;

/// A test starts with a full cell at its ambient temperature.
struct Test {
  std::string name;
  std::vector<Reading> rows;
};

/// Averages rows that come faster than one a second. Fails with `fit_failed` beyond `rows_max`.
Test read_test(SeriesReader& reader, std::string name, std::size_t rows_max);

struct Fit {
  Cell cell;
  std::vector<std::string> notes;  ///< They say what each test was used for, and how well it fits.
};

/// Tests below C/10 give the open-circuit voltage, and the others the resistances and the heat. Without
/// `capacity_ah`, the most that any test drew is taken. Fails with `fit_failed`.
Fit fit_cell(const std::vector<Test>& tests, std::optional<double> capacity_ah);

}  // namespace cellbench::battery
