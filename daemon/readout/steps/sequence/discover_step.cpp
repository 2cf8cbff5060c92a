#include "daemon/readout/steps/sequence/tags.hpp"

namespace cellbench::steps {
namespace {

void plant_bugs(StepContext& step) {
  const std::vector<Value>& names = bench_of(step).file()["planted_bugs"].items();
  if (names.empty()) return;
  readout::PlantedBugs bugs;
  for (const Value& name : names) {
    if (name.is("no_status_check")) bugs.no_status_check = true;
    if (name.is("no_second_authentication")) bugs.no_second_authentication = true;
    if (name.is("no_field_off_guard")) bugs.no_field_off_guard = true;
    step.warn(fmt::format("The bug `{}` is planted, so these results are not to be relied on.", name.text()));
  }
  session_of(step).field().plant(bugs);
}

void run_discover(StepContext& step) {
  plant_bugs(step);
  across_replug(step, std::nullopt, [&] { session_of(step).discover(); });
  const iso15693::Inventory& found = session_of(step).field().tags();
  std::vector<std::string> uids;
  uids.reserve(found.uids.size());
  for (const iso15693::Uid uid : found.uids) uids.push_back(uid.to_string());
  step.fact("uids", uids);
  step.metric("tags").add(0, static_cast<double>(uids.size()));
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
