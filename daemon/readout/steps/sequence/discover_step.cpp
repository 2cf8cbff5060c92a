#include "daemon/readout/steps/sequence/tags.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

void run_discover(StepContext& step) {
  across_replug(step, std::nullopt, [&] { session_of(step).discover(); });
  const iso15693::Inventory& found = session_of(step).field().tags();
  const std::vector<std::string> uids = mapped(found.uids, &iso15693::Uid::to_string);
  step.fact("uids", uids);
  step.metric("tags").add(0, static_cast<double>(uids.size()));
  if (!session_of(step).field().can(iso15693::Ability::collisions))
    step.warn("This reader lacks collision detection, so it may have missed tags, and copies of a UID.");
  for (const iso15693::Uid uid : found.duplicates) {
    step.warn(fmt::format("two tags answer to UID {}: one of them is a copy", uid.to_string()));
  }
}

}  // namespace

StepType discover_step() {
  return {.name = "discover",
          .summary = "Turns the field on and finds every tag in it, by 16-slot anticollision.",
          .metrics = {{"tags", "", "How many tags answered."}},
          .required = {"reader"},
          .run = run_discover};
}

}  // namespace cellbench::steps
