#pragma once

#include <map>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

/// Tells the values of one metric apart by the device and the tag that gave them.
class OriginValues {
 public:
  void add(OriginId origin, double value) { summaries_[origin].add(value); }

  /// As `MetricResult::by_tag` describes.
  std::vector<OriginSummary> by_tag(const std::vector<Origin>& origins) const;
  /// As `LimitResult::origin` describes.
  Origin origin_of(const LimitResult& result, const std::vector<Origin>& origins) const;

 private:
  std::map<OriginId, OriginSummary> summaries_;
};

}  // namespace cellbench::reports
