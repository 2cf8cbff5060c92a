#include "daemon/readout/steps/security/provisioning.hpp"

#include "daemon/readout/bench/sections.hpp"

namespace cellbench::steps {

void provision_tag(StepContext& step,
                   const std::vector<std::function<provision::Plan(provision::ProvisionedTag&)>>& plans) {
  bench::Bench& bench = step.bench();
  // This fails after a rejection, when the field must stay off.
  const iso15693::Uid uid = session_of(step).field().choose(named_uid(step)).uid();
  session_of(step).field().off();
  trust::Policy policy = session_of(step).field().policy();
  provision::ProvisionedTag work(reader_of(step).air(), bench.clock(), bench.ledger(), std::move(policy),
                                 uid);
  step.fact("uid", uid.to_string());

  const bool allowed = bench::allows_irreversible_writes(bench.file(), uid);
  for (const auto& make_plan : plans) {
    const provision::Plan plan = make_plan(work);
    provision::carry_out(plan, uid, allowed ? std::optional(uid) : std::nullopt,
                         "To go ahead, list its UID under `irreversible_writes` in the bench file.",
                         [&](const provision::Action&) { step.checkpoint(); });
    for (const std::string& warning : plan.warnings) step.warn(warning);
  }
}

}  // namespace cellbench::steps
