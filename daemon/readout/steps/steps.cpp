#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {

engine::Schema uid_argument() {
  return schema::uid("uid", "Which tag. The default is the one last named, or the only one in the field.");
}

std::optional<iso15693::Uid> named_uid(const StepContext& step) {
  if (!step.args().has("uid")) return std::nullopt;
  return iso15693::Uid::parse(to_hex(step.args()["uid"].bytes()));
}

}  // namespace cellbench::steps
