// These steps change a tag for good, by the plans of provisioning.
#include "daemon/engine/files/encoding.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/provision/securing.hpp"
#include "daemon/readout/provision/signing.hpp"
#include "daemon/readout/steps/steps.hpp"

namespace cellbench::steps {
namespace {

/// Cycles the field, finds the step's tag and carries the plans out in turn, if the bench file allows that.
/// The field is off afterwards.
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

trust::PrivateKey signing_key_of(const Value& args) {
  const Value& key = args["key"];
  if (key.is(trust::test_key_name)) return trust::private_test_key();
  if (!key.names_file()) key.fail("this names no file. Give the path of a PEM private key.");
  std::string pem = engine::decode_text(key.content(trust::PrivateKey::file_limit),
                                        std::make_shared<engine::Origin>(engine::Origin{.name = key.text()}));
  std::optional<trust::PrivateKey> loaded;
  bench::blame_on(key, [&] { loaded.emplace(key.text(), std::move(pem)); });
  return loaded.value();
}

void run_write_signature(StepContext& step) {
  const Value& args = step.args();
  const trust::PrivateKey key = signing_key_of(args);
  const provision::Keeper keeper{"with the results", [&](const trust::Signature& old) {
                                   step.fact("old_signature", to_hex(old));
                                   step.sync();
                                 }};
  const auto write = [&](provision::ProvisionedTag& work) {
    const trust::Signature signature = provision::signature_for(work, key);
    step.fact("signature", to_hex(signature));
    return provision::plan_signature_write(work, signature, keeper, args["attempts"].as<unsigned>());
  };
  if (args["lock"].boolean()) {
    provision_tag(step, {write, provision::plan_signature_lock});
  } else {
    provision_tag(step, {write});
  }
}

}  // namespace

StepType write_signature_step() {
  return {
      .name = "write_signature",
      .summary =
          "Saves a tag's signature with the results, writes a new one, reads it back and turns the field "
          "off. On hardware the tag must be listed in `irreversible_writes`.",
      .arguments = {schema::text("key", "The PEM file of the private key, or `cellbench-test`.").required(),
                    schema::integer("attempts", "How often to try, if a write is torn or lost.", 1, 10)
                        .with_default("3"),
                    schema::boolean("lock", "Whether to lock it for good, if the bench trusts it.")
                        .with_default("false"),
                    uid_argument()},
      .needs = {"discover"},
      .undoes = whole_sequence(),
      .check = [](const Value& args) { signing_key_of(args); },
      .facts = {"uid", "old_signature", "signature"},
      .run = run_write_signature};
}

StepType hide_tag_step() {
  return {.name = "hide_tag",
          .summary =
              "Puts a tag into privacy mode with the secret in `trust`, and turns the field off. On hardware "
              "the tag must be listed in `irreversible_writes`.",
          .arguments = {uid_argument()},
          .needs = {"discover"},
          .undoes = whole_sequence(),
          .run = [](StepContext& step) { provision_tag(step, {provision::plan_hiding}); }};
}

}  // namespace cellbench::steps
