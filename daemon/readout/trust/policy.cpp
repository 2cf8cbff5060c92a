#include "daemon/readout/trust/policy.hpp"

#include <algorithm>

namespace cellbench::trust {
namespace {

/// Names a signer that is known but not trusted here, which is the likeliest mistake.
std::string signature_advice(ByteView uid, ByteView signature) {
  if (test_key().verifies(uid, signature))
    return "The test key signed it, which only the virtual bench trusts.";
  for (const std::string_view name : key_names()) {
    if (load_key(name).verifies(uid, signature)) {
      return fmt::format("Key {} signed it: add that to trust.keys if you expect such tags.", name);
    }
  }
  return "The tag may be counterfeit. If its owner signed it anew, add their key to trust.keys.";
}

}  // namespace

void Policy::validate() const {
  if (virtual_bench) return;
  for (const PublicKey& key : keys) {
    if (!key.is_test_key()) continue;
    fail(errors::test_key_refused,
         "Key {} is the bundled test key. Anyone can sign with it, so only the virtual bench trusts it: "
         "remove it from trust.keys.",
         key.name());
  }
}

ntag5::Challenge Policy::challenge() const {
  SystemRandom kernel;
  return ntag5::draw_challenge(challenges != nullptr ? *challenges : kernel);
}

Verdict Policy::judge_uid(ByteView uid) const {
  if (!uids || std::find(uids->begin(), uids->end(), Bytes(uid.begin(), uid.end())) != uids->end()) return {};
  return {.rejection = Error(errors::unknown_uid,
                             fmt::format("Tag {} is not on the allow-list. If it belongs on this bench, add "
                                         "it to trust.uids.",
                                         to_hex(uid)))};
}

Verdict Policy::judge(ByteView uid, ByteView signature) const {
  if (Verdict listed = judge_uid(uid); !listed.trusted()) return listed;
  for (const PublicKey& key : keys) {
    if (key.verifies(uid, signature) && (virtual_bench || !key.is_test_key())) return {.key = key.name()};
  }
  if (virtual_bench && test_key().verifies(uid, signature)) return {.key = test_key().name()};
  return {.rejection =
              Error(errors::bad_signature, fmt::format("The signature of tag {} matches no trusted key. {}",
                                                       to_hex(uid), signature_advice(uid, signature)))};
}

}  // namespace cellbench::trust
