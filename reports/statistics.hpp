#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

/// Exact statistics of a stream of finite values, in at most 8 bytes a value. Sensors and clocks repeat
/// their values, and a repeat takes no room.
class Distribution {
 public:
  void add(double value);

  std::uint64_t size() const { return size_; }
  Summary summary();
  /// `name` satisfies `is_statistic`. Empty with no values.
  std::optional<double> statistic(std::string_view name);
  /// Interpolates linearly between ranks, as NumPy does by default. Needs a value.
  double percentile(double percent);
  std::uint64_t count_below(double bound);
  std::uint64_t count_above(double bound);
  /// As `MetricResult::histogram` describes.
  std::vector<std::uint64_t> histogram();

 private:
  /// Sorted values. Where it saves room they are distinct, and `totals` counts those up to each.
  struct Block {
    std::vector<double> values;
    std::vector<std::uint32_t> totals;
  };

  void seal_pending();
  std::uint64_t count_up_to(double bound) const;
  double value_at_rank(std::uint64_t rank) const;
  double standard_deviation() const;

  std::vector<double> pending_;
  std::vector<Block> blocks_;
  std::uint64_t size_ = 0;
  double min_ = 0;
  double max_ = 0;
  double mean_ = 0;
  double squared_deviations_ = 0;
};

/// Checks `limit` against the `values` of `metric`. It fails if there are none, or if any was no number.
LimitResult check_limit(const Limit& limit, const MetricResult& metric, Distribution& values);

struct RankTest {
  double u = 0;  ///< The pairs in which the second sample's value is the greater; a tie counts half.
  double p = 1;  ///< Two-sided.
};

/// The Mann-Whitney U test by the normal approximation, corrected for ties and continuity. Both samples
/// are sorted and not empty.
RankTest mann_whitney(std::span<const double> first, std::span<const double> second);

/// Holm's step-down adjustment of a family of p-values, in the order given.
std::vector<double> holm_adjusted(const std::vector<double>& p_values);

}  // namespace cellbench::reports
