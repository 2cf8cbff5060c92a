// What the readout's steps share, and what other steps may use of it.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "daemon/readout/probe.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

/// A `uid` argument that also takes `all`, and the tags that it means.
engine::Schema tags_argument();
std::vector<iso15693::Uid> named_tags(StepContext& step, std::string_view step_name);

/// The bench file's policy, which reports each recovery as a warning. It lasts as long as the step.
readout::RecoveryPolicy recovery_policy(StepContext& step);

/// Runs `action`, and again if the adapter was unplugged and is back within the bench file's time. The action
/// must get its handles from the session, and be safe to repeat. If it loses the tag `uid`, the next use of
/// that tag starts with authentication.
void across_replug(StepContext& step, std::optional<iso15693::Uid> uid, const std::function<void()>& action);

/// States a fact about one tag. Its name gets "_UID" added if the step has several.
using TagFact = std::function<void(const std::string& name, reports::FactValue value)>;
/// The body of a step that runs `action` in that way for each of the `named_tags`.
std::function<void(StepContext&)> on_each_tag(
    std::string step_name, std::function<void(StepContext&, iso15693::Uid, const TagFact&)> action);

/// One sample, with the default recovery, from a tag that `init_sensor` has set up. See `trusted` and
/// `verified` in the result. For many samples, keep a readout::Probe.
readout::Sample take_sample(StepContext& step, std::string_view step_name,
                            std::optional<iso15693::Uid> uid = {}, readout::Sampling sampling = {});

}  // namespace cellbench::steps
