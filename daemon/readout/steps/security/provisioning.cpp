#include "daemon/readout/steps/security/provisioning.hpp"

#include "daemon/readout/bench/irreversible_writes_section.hpp"

namespace cellbench::steps {

std::vector<std::string> whole_sequence() {
  return {"discover", "authenticate", "harvest", "init_tag", "init_sensor"};
}

void provision_tag(StepContext& step,
                   const std::vector<std::function<provision::Plan(provision::ProvisionedTag&)>>& plans) {
  bench::Bench& bench = bench_of(step);
  // This fails after a rejection, when the field must stay off.
  const iso15693::Uid uid = bench.session().field().choose(named_uid(step)).uid();
  bench.session().field().off();
  bench::Station& station = bench.station();
  trust::Policy policy = bench.session().field().policy();
  provision::ProvisionedTag work(station.air(), station.clock(), station.ledger(), std::move(policy), uid);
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
