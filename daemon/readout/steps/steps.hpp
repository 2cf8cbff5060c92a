// What the steps that work on tags have in common.
#pragma once

#include <optional>

#include "daemon/engine/feature.hpp"
#include "daemon/readout/bench/reader_device.hpp"

namespace cellbench::steps {

inline bench::ReaderDevice& reader_of(StepContext& step) { return step.device<bench::ReaderDevice>(); }
inline readout::Session& session_of(StepContext& step) { return reader_of(step).session(); }

/// The `uid` argument of a step that works on one tag, and its value.
engine::Schema uid_argument();
std::optional<iso15693::Uid> named_uid(const StepContext& step);

}  // namespace cellbench::steps
