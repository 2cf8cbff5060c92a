// Rahman et al. print each whole discharge as nine inputs and the charge that it delivered.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "daemon/battery/data/lines.hpp"

namespace cellbench::battery {

inline constexpr std::size_t discharge_input_count = 9;

struct Discharge {
  std::array<double, discharge_input_count> inputs{};
  double percent = 0;  ///< This is the delivered share of the rated capacity, the paper's "SOC".

  /// Returns the same share by counting current times hours, and 100 at the most.
  double counted_percent(double rated_ah) const;
};

using Discharges = std::vector<Discharge>;

/// Fails with `bad_file`.
Discharges read_discharges(ByteSource source, const std::string& name);

/// Returns the mean absolute error of `predict(row)` against each row's share, in percent of that share.
template <typename Predict>
double mean_percentage_error(const Discharges& rows, const Predict& predict) {
  double sum = 0;
  for (const Discharge& row : rows) sum += std::abs(row.percent - predict(row)) / row.percent;
  return 100 * sum / static_cast<double>(rows.size());
}

/// A recorded share that is further than this from the counted one, in points, is flagged.
inline constexpr double counting_limit = 0.3;

}  // namespace cellbench::battery
