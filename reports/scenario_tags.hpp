// The tags' verdicts for a whole scenario. A tag that the limits say nothing of is not judged, and has not
// passed.
#pragma once

#include <string_view>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports {

/// Takes a step that has ended. Until `settle_tag_verdicts`, a tag's `skip_reason` holds the doubt about it.
void add_tag_verdicts(const StepResult& step, ScenarioResult& scenario);
void settle_tag_verdicts(ScenarioResult& scenario);

/// Gives each tag its worst verdict at any point of a sweep.
std::vector<TagResult> tag_verdicts_over(const std::vector<const ScenarioResult*>& points);

/// Gives the verdict's name, or "not judged".
std::string_view tag_verdict_text(const TagResult& tag);

}  // namespace cellbench::reports
