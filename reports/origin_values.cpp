#include "reports/origin_values.hpp"

namespace cellbench::reports {

std::vector<OriginSummary> OriginValues::by_tag(const std::vector<Origin>& origins) const {
  std::vector<OriginSummary> tags;
  if (summaries_.size() < 2) return tags;
  for (const auto& [id, summary] : summaries_) {
    if (!origins[id].tag.empty()) tags.emplace_back(summary).origin = origins[id];
  }
  if (tags.size() < 2) tags.clear();
  return tags;
}

Origin OriginValues::origin_of(const LimitResult& result, const std::vector<Origin>& origins) const {
  if (summaries_.empty()) return {};
  const std::string& statistic = result.limit.statistic;
  const bool is_one_sample = statistic.empty() || statistic == "min" || statistic == "max";
  Origin shared = origins[summaries_.begin()->first];
  for (const auto& [id, summary] : summaries_) {
    const Origin& origin = origins[id];
    if (is_one_sample && (result.observed == summary.min || result.observed == summary.max)) return origin;
    if (!is_same_tag(origin, shared)) shared = {origin.device == shared.device ? origin.device : ""};
  }
  return shared;
}

}  // namespace cellbench::reports
