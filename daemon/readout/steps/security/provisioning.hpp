#pragma once

#include <functional>

#include "daemon/readout/provision/plan.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

/// Cycles the field, finds the step's tag and carries the plans out in turn, if the bench file allows that.
/// The field is off afterwards.
void provision_tag(StepContext& step,
                   const std::vector<std::function<provision::Plan(provision::ProvisionedTag&)>>& plans);

}  // namespace cellbench::steps
