#include "daemon/controller/steps/logging/logging.hpp"
#include "daemon/passport/steps/gateway_part.hpp"

namespace cellbench::steps {
namespace {

/// A log in the controller's name, by somebody without its keys.
std::vector<Bytes> invented_log(StepContext& step) {
  SeededRandom random(step.bench().seed(), "false gateway");
  const mcu::KeySet keys = mcu::KeySet::generate(random);
  mcu::SyntheticUnit unit(keys.authority, mcu_of(step).config().unit, keys.end_system.certificate,
                          mcu::Suite::cbc_hmac, 0, random);
  constexpr int blocks = 20;
  const firmware::Sample sample;
  std::vector<Bytes> records{unit.envelope().bytes};
  for (int block = 0; block < blocks; ++block) records.push_back(unit.block({&sample, 1}, 0).bytes);
  return records;
}

void run_attack_uplink(StepContext& step) {
  const Value& attack = step.args()["attack"];
  GatewayPart& part = gateway_of(step);
  if (part.options().remote)
    fail(errors::bad_usage, "attacks are for the scenario's own end system, not a remote one.");
  if (attack.is("eavesdrop")) return part.eavesdrop();
  if (attack.is("invent")) return part.tap().inject(invented_log(step));
  part.tap().arm(choice_of<mcu::Attack>(attack, mcu::attack_names), step.args()["skip"].as<std::uint64_t>());
}

}  // namespace

StepType attack_uplink_step() {
  std::vector<std::string> attacks(mcu::attack_names.begin(), mcu::attack_names.end());
  attacks.insert(attacks.end(), {"eavesdrop", "invent"});
  return {
      .name = "attack_uplink",
      .summary =
          "Attacks the blocks behind the gateway, as a broker could. `verify_passport` tells the outcome.",
      .arguments =
          {schema::choice(
               "attack",
               "On one block; or listen to all; or send a log of 20 blocks in the controller's name.",
               std::move(attacks))
               .required(),
           schema::integer("skip", "Blocks to let pass before the one.", 0, 100'000'000).with_default("0")},
      .needs = {"gateway"},
      .run = run_attack_uplink};
}

}  // namespace cellbench::steps
