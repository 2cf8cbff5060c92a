#include "daemon/readout/provision/signing.hpp"

#include <algorithm>

#include "daemon/readout/provision/layout.hpp"

namespace cellbench::provision {
namespace {

constexpr std::size_t signature_blocks = 8;

trust::Verdict judge_signer(const ProvisionedTag& work, const trust::Signature& signature) {
  trust::Policy keys_alone = work.policy();
  keys_alone.uids.reset();
  return keys_alone.judge(work.uid().printed(), signature);
}

/// The data sheet leaves open which end of a signature is in block 00h, so the tag's present one has to tell.
trust::Signature as_stored(ProvisionedTag& work, const trust::Signature& present, trust::Signature wanted) {
  const Bytes stored = work.tag().read_config(ntag5::block::signature, signature_blocks);
  if (std::ranges::equal(stored, present)) return wanted;
  if (!std::equal(stored.rbegin(), stored.rend(), present.begin())) {
    fail(errors::wrong_tag_mode,
         "Blocks 00h to 07h of tag {} do not hold the signature that it gives. Check that it is an NTAG 5.",
         work.uid().to_string());
  }
  std::ranges::reverse(wanted);
  return wanted;
}

void read_signature_back(ProvisionedTag& work, const trust::Signature& wanted) {
  work.restart();
  if (const trust::Signature found = work.tag().read_signature(); found != wanted) {
    fail(errors::tag_write_failed, "Tag {} gives the signature {} after {} was written. Run this again.",
         work.uid().to_string(), to_hex(found), to_hex(wanted));
  }
}

}  // namespace

trust::Signature signature_for(const ProvisionedTag& work, const trust::PrivateKey& key) {
  if (work.is_hardware() && key.public_key().is_test_key()) {
    fail(errors::test_key_refused,
         "Key {} is the bundled test key, which no real bench trusts. Make your own with `cellbench "
         "signature keygen`.",
         key.public_key().name());
  }
  return key.sign(work.uid().printed());
}

Plan plan_signature_write(ProvisionedTag& work, const trust::Signature& signature, const Keeper& keeper,
                          unsigned attempts) {
  const trust::Signature old = work.tag().read_signature();
  if (old == signature) return {};
  if (signature_is_locked(work)) {
    fail(errors::tag_locked, "The signature of tag {} is locked for good. Use another tag.",
         work.uid().to_string());
  }
  const trust::Signature stored = as_stored(work, old, signature);
  Plan plan{.actions = {
                {fmt::format("save the old signature {} {}", to_hex(old), keeper.place),
                 [save = keeper.save, old] { save(old); }},
                {fmt::format("write the signature {} to blocks 00h to 07h", to_hex(signature)),
                 [&work, stored, attempts] { work.write_blocks(ntag5::block::signature, stored, attempts); }},
                {"restart the tag and read the signature back",
                 [&work, signature] { read_signature_back(work, signature); }}}};
  if (!trusted_signer(work, signature)) {
    plan.warnings.emplace_back(
        "No key in trust.keys verifies the new signature, so this bench will reject the tag.");
  }
  return plan;
}

Plan plan_signature_lock(ProvisionedTag& work) {
  if (signature_is_locked(work)) return {};
  const trust::Verdict verdict = judge_signer(work, work.tag().read_signature());
  if (verdict.rejection) {
    fail(errors::bad_signature, "Only a signature that this bench trusts is locked. {}",
         verdict.rejection->what());
  }
  return {.actions = {{fmt::format("lock the signature by {}, and the customer ID, for good (block 08h)",
                                   verdict.key),
                       [&work] { work.write_byte(ntag5::block::signature_header, 0, header::locked); }}}};
}

bool signature_is_locked(ProvisionedTag& work) {
  return work.tag().read_config(ntag5::block::signature_header)[0] != header::open;
}

std::optional<std::string> trusted_signer(const ProvisionedTag& work, const trust::Signature& signature) {
  const trust::Verdict verdict = judge_signer(work, signature);
  return verdict.trusted() ? std::optional(verdict.key) : std::nullopt;
}

}  // namespace cellbench::provision
