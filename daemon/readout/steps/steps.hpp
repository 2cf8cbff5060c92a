// What the steps that work on tags have in common.
#pragma once

#include <optional>

#include "daemon/engine/feature.hpp"
#include "daemon/readout/bench/reader_device.hpp"
#include "daemon/readout/bench/tag_names.hpp"

namespace cellbench::steps {

inline bench::ReaderDevice& reader_of(StepContext& step) { return step.device<bench::ReaderDevice>(); }
inline readout::Session& session_of(StepContext& step) { return reader_of(step).session(); }

/// What no longer counts after a step that turns the field off.
inline std::vector<std::string> whole_sequence() {
  return {"discover", "authenticate", "harvest", "init_tag", "init_sensor"};
}

/// Steps that move bytes to or from a tag's memory have these metrics.
inline std::vector<engine::MetricType> transfer_metrics() {
  return {{"transfer_time", "ms", "For all the bytes."}, {"throughput", "B/s", "The bytes over that time."}};
}

/// The `uid` argument of a step that works on one tag, and its value.
inline engine::Schema uid_argument() {
  return bench::tag_schema(
      "uid", "Which tag, by UID or name. The default is the one last named, or the only one in the field.");
}

inline std::optional<iso15693::Uid> named_uid(StepContext& step) {
  if (!step.args().has("uid")) return std::nullopt;
  return bench::uid_of(step.args()["uid"], step.bench().file());
}

}  // namespace cellbench::steps
