#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

/// Gives each tag of a step its own verdict, from its outcome and from the limits on each of its samples. A
/// limit on a statistic fails a tag only if all the samples are its own.
class TagJudge {
 public:
  void add_sample(const Sample& sample);
  void add_outcome(const TagOutcome& outcome);

  /// Gives the first tag's code, and the messages of all that failed.
  std::optional<Failure> failure(const std::vector<Origin>& origins) const;
  /// Fills in the verdicts of a step that has its own, and of its scenario. The next step starts afresh.
  void close_step(const std::vector<Origin>& origins, StepResult& step, ScenarioResult& scenario);

 private:
  struct Extremes {
    double min;
    double max;
    bool has_invalid = false;
  };
  struct Tag {
    std::optional<TagOutcome> outcome;
    std::map<MetricId, Extremes> metrics;
  };

  static std::optional<Failure> missed_limit(const Tag& tag, const StepResult& step);

  std::map<OriginId, Tag> tags_;
};

/// "module-3 (E00401582AFC0300)", or the UID alone.
std::string tag_text(const Origin& origin);

}  // namespace cellbench::reports
