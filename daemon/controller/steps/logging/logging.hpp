// The controller's steps share these helpers.
#pragma once

#include <algorithm>

#include "daemon/controller/bench/log_part.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

inline bench::McuDevice& mcu_of(StepContext& step) { return step.device<bench::McuDevice>(); }
inline bench::LogPart& log_of(StepContext& step) { return step.bench().part<bench::LogPart>(mcu_of(step)); }

using bench::PackTemperature;

/// Declares the `temperature` argument, which is `nfc` or a fixed value.
engine::Schema temperature_argument(std::string help);

/// Says what must come before a step that has that argument.
engine::FurtherNeeds temperature_needs(const Value& args);

/// Follows the `temperature` argument, and reads over NFC if it is absent. If that reading fails, the
/// controller is told so before the error goes on, and drives its NTC output out of range at once.
PackTemperature read_pack_temperature(StepContext& step, std::string_view step_name);

/// Returns the position of a choice among `names`, as an enumerator.
template <typename Enum, typename Names>
Enum choice_of(const Value& choice, const Names& names) {
  return static_cast<Enum>(std::ranges::find(names, choice.text()) - names.begin());
}

}  // namespace cellbench::steps
