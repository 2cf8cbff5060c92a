#include "reports/compare/rank_test.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellbench::reports {

RankTest mann_whitney(std::span<const double> first, std::span<const double> second) {
  double u = 0;
  double ties = 0;
  for (std::size_t i = 0, j = 0; i < first.size() || j < second.size();) {
    const bool first_is_next = j == second.size() || (i < first.size() && first[i] < second[j]);
    const double value = first_is_next ? first[i] : second[j];
    const auto below = static_cast<double>(i);
    double in_first = 0;
    double in_second = 0;
    for (; i < first.size() && first[i] == value; ++i) ++in_first;
    for (; j < second.size() && second[j] == value; ++j) ++in_second;
    u += in_second * (below + in_first / 2);
    const double tied = in_first + in_second;
    ties += tied * (tied * tied - 1);
  }
  const double pairs = static_cast<double>(first.size()) * static_cast<double>(second.size());
  const auto n = static_cast<double>(first.size() + second.size());
  const double variance = pairs / 12 * (n + 1 - ties / (n * (n - 1)));
  if (variance <= 0) return {u, 1};
  const double z = (std::abs(u - pairs / 2) - 0.5) / std::sqrt(variance);
  return {u, std::min(1.0, std::erfc(z / std::sqrt(2.0)))};
}

std::vector<double> holm_adjusted(const std::vector<double>& p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) { return p_values[a] < p_values[b]; });
  std::vector<double> adjusted(p_values.size());
  double highest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    highest = std::max(highest, p_values[order[rank]] * static_cast<double>(order.size() - rank));
    adjusted[order[rank]] = std::min(1.0, highest);
  }
  return adjusted;
}

}  // namespace cellbench::reports
