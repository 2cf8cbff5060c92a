#include "reports/statistics.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>

namespace cellbench::reports {
namespace {

constexpr std::size_t values_per_block = 65536;
constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;

/// Maps doubles to integers in the same order, so that a bisection over them ends within 64 rounds.
std::uint64_t to_ordinal(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return (bits & sign_bit) != 0 ? ~bits : bits | sign_bit;
}

double from_ordinal(std::uint64_t ordinal) {
  return std::bit_cast<double>((ordinal & sign_bit) != 0 ? ordinal & ~sign_bit : ~ordinal);
}

std::optional<double> percent_in(std::string_view name) {
  if (name.size() < 2 || name[0] != 'p' || name[1] < '0' || name[1] > '9') return std::nullopt;
  double percent = 0;
  const char* end = name.data() + name.size();
  const auto read = std::from_chars(name.data() + 1, end, percent, std::chars_format::fixed);
  if (read.ec != std::errc() || read.ptr != end || percent > 100) return std::nullopt;
  return percent;
}

}  // namespace

bool is_statistic(std::string_view name) {
  return name == "n" || name == "min" || name == "max" || name == "mean" || name == "median" ||
         name == "stddev" || percent_in(name);
}

void Distribution::add(double value) {
  min_ = size_ == 0 ? value : std::min(min_, value);
  max_ = size_ == 0 ? value : std::max(max_, value);
  // Welford's update keeps a small spread about a large mean.
  const double deviation = value - mean_;
  mean_ += deviation / static_cast<double>(++size_);
  squared_deviations_ += deviation * (value - mean_);
  pending_.push_back(value);
  if (pending_.size() == values_per_block) seal_pending();
}

void Distribution::seal_pending() {
  if (pending_.empty()) return;
  std::sort(pending_.begin(), pending_.end());
  const auto ends_run = [&](std::size_t i) {
    return i + 1 == pending_.size() || pending_[i] != pending_[i + 1];
  };
  std::size_t distinct = 0;
  for (std::size_t i = 0; i < pending_.size(); ++i) distinct += ends_run(i) ? 1 : 0;

  Block& block = blocks_.emplace_back();
  if (distinct * (sizeof(double) + sizeof(std::uint32_t)) >= pending_.size() * sizeof(double)) {
    block.values = pending_;
  } else {
    block.values.reserve(distinct);
    block.totals.reserve(distinct);
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      if (!ends_run(i)) continue;
      block.values.push_back(pending_[i]);
      block.totals.push_back(static_cast<std::uint32_t>(i + 1));
    }
  }
  pending_.clear();
}

std::uint64_t Distribution::count_up_to(double bound) const {
  std::uint64_t total = 0;
  for (const Block& block : blocks_) {
    const auto beyond = std::upper_bound(block.values.begin(), block.values.end(), bound);
    const auto count = static_cast<std::size_t>(beyond - block.values.begin());
    total += block.totals.empty() || count == 0 ? count : block.totals[count - 1];
  }
  return total;
}

double Distribution::value_at_rank(std::uint64_t rank) const {
  if (blocks_.size() == 1 && blocks_[0].totals.empty()) return blocks_[0].values[rank];
  std::uint64_t low = to_ordinal(min_);
  std::uint64_t high = to_ordinal(max_);
  while (low < high) {
    const std::uint64_t middle = std::midpoint(low, high);
    if (count_up_to(from_ordinal(middle)) > rank) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  const double value = from_ordinal(low);
  return value == 0 ? 0 : value;  // The search meets -0 before 0.
}

double Distribution::percentile(double percent) {
  seal_pending();
  const double position = percent / 100 * static_cast<double>(size_ - 1);
  const auto rank = static_cast<std::uint64_t>(position);
  return std::lerp(value_at_rank(rank), value_at_rank(std::min(rank + 1, size_ - 1)),
                   position - static_cast<double>(rank));
}

std::uint64_t Distribution::count_below(double bound) {
  seal_pending();
  return count_up_to(std::nextafter(bound, -std::numeric_limits<double>::infinity()));
}

std::uint64_t Distribution::count_above(double bound) {
  seal_pending();
  return size_ - count_up_to(bound);
}

std::vector<std::uint64_t> Distribution::histogram() {
  constexpr std::uint64_t values_min = 10;
  constexpr double bins_max = 48;
  if (size_ < values_min || min_ == max_) return {};
  const double bins = std::min(bins_max, std::ceil(2 * std::sqrt(static_cast<double>(size_))));
  std::vector<std::uint64_t> counts(static_cast<std::size_t>(bins));
  std::uint64_t counted = 0;
  for (std::size_t i = 0; i + 1 < counts.size(); ++i) {
    const std::uint64_t below = count_below(std::lerp(min_, max_, static_cast<double>(i + 1) / bins));
    counts[i] = below - counted;
    counted = below;
  }
  counts.back() = size_ - counted;
  return counts;
}

double Distribution::standard_deviation() const {
  return size_ > 1 ? std::sqrt(squared_deviations_ / static_cast<double>(size_ - 1)) : 0;
}

Summary Distribution::summary() {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  if (size_ == 0) return {0, none, none, none, none, none, none, none};
  return {size_, min_, percentile(50), mean_, percentile(95), percentile(99), max_, standard_deviation()};
}

std::optional<double> Distribution::statistic(std::string_view name) {
  if (size_ == 0) return std::nullopt;
  if (name == "n") return static_cast<double>(size_);
  if (name == "min") return min_;
  if (name == "max") return max_;
  if (name == "mean") return mean_;
  if (name == "stddev") return standard_deviation();
  return percentile(name == "median" ? 50 : percent_in(name).value());
}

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
