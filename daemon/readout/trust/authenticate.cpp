#include "daemon/readout/trust/authenticate.hpp"

#include "hil_adapters/chips/iso15693/inventory.hpp"
#include "hil_adapters/chips/ntag5/privacy.hpp"

namespace cellbench::trust {
namespace {

using iso15693::Uid;
using ntag5::PasswordId;

Authentication check_signature(const Policy& policy, ntag5::Tag& tag) {
  try {
    const ntag5::Signature signature = tag.read_signature();
    return {signature, policy.judge(tag.uid().printed(), signature)};
  } catch (const Error& error) {
    if (error.code() != errors::tag_refused) throw;
    return {.verdict = {.rejection = Error(errors::bad_signature,
                                           fmt::format("There is no signature. {}", error.what()))}};
  }
}

void use_secrets(const Policy& policy, ntag5::Tag& tag) {
  if (policy.aes && policy.aes->mutual) {
    ntag5::authenticate_mutually(tag, policy.aes->key, policy.challenge());
  } else if (policy.aes) {
    ntag5::authenticate_tag(tag, policy.aes->key, policy.challenge());
  }
  for (const auto& [id, password] : policy.passwords) {
    if (id != PasswordId::privacy) ntag5::present_password(tag, id, password);
  }
}

std::vector<std::string> checks_of(const Policy& policy) {
  std::vector<std::string> checks;
  if (policy.uids) checks.emplace_back("allow-list");
  if (policy.check_signature) checks.emplace_back("signature");
  if (policy.aes) checks.emplace_back(policy.aes->mutual ? "mutual AES" : "one-way AES");
  for (const auto& entry : policy.passwords) {
    if (entry.first != PasswordId::privacy)
      checks.push_back(fmt::format("{} password", to_string(entry.first)));
  }
  return checks;
}

/// Whether anything answered, even several tags at once.
bool try_select(iso15693::Transceiver& reader, Uid uid) {
  iso15693::Exchange exchange;
  iso15693::prepare_select(exchange, uid);
  reader.run_one(exchange);
  return exchange.outcome != iso15693::Outcome::no_reply;
}

void release_selected(iso15693::Transceiver& reader) {
  iso15693::Exchange exchange;
  iso15693::prepare(exchange, iso15693::Target::selected(), iso15693::command::reset_to_ready, ByteView(), 0);
  reader.run_one(exchange);
}

void reveal_with_aes(const Policy& policy, const ntag5::AesKey& key, iso15693::Transceiver& reader,
                     bus::Clock& clock) {
  if (!ntag5::pick_random_uids(reader)) return;
  for (const Uid uid : iso15693::inventory(reader).uids) {
    if (!ntag5::is_private(uid) || !try_select(reader, uid)) continue;
    ntag5::Tag tag(reader, clock, uid, ntag5::Addressing::selected);
    try {
      ntag5::authenticate_mutually(tag, key, policy.challenge(), ntag5::Purpose::reveal);
    } catch (const Error& error) {
      // A stranger, or two tags that drew one UID, must not keep the others hidden.
      if (error.code().blame != Blame::device) throw;
    }
    release_selected(reader);
  }
}

void reveal_with_password(const ntag5::Password& password, iso15693::Transceiver& reader, bus::Clock& clock) {
  if (!try_select(reader, ntag5::privacy_uid)) return;
  ntag5::Tag tag(reader, clock, ntag5::privacy_uid, ntag5::Addressing::selected);
  try {
    ntag5::present_password(tag, PasswordId::privacy, password);
  } catch (const Error& error) {
    if (error.code() != errors::tag_collision) throw;
    fail(errors::tag_collision,
         "Several tags are hidden, and in password mode they cannot be told apart. Present them one at a "
         "time.");
  }
  release_selected(reader);
}

}  // namespace

Authentication authenticate(const Policy& policy, ntag5::Tag& tag) {
  if (ntag5::is_private(tag.uid())) {
    return {.verdict = {
                .rejection = Error(
                    errors::tag_hidden,
                    fmt::format(
                        "Tag {} is in privacy mode, and that is not its own UID. {}", tag.uid().to_string(),
                        policy.privacy ? "Check that it has the key in trust.aes, with the privacy privilege."
                                       : "Set trust.privacy, and give its AES key or privacy password."))}};
  }
  Authentication result{.verdict = policy.judge_uid(tag.uid().printed())};
  if (result.verdict.trusted() && policy.check_signature) result = check_signature(policy, tag);
  if (!result.verdict.trusted()) return result;
  try {
    use_secrets(policy, tag);
    result.verdict.checks = checks_of(policy);
  } catch (const Error& error) {
    if (error.code() != errors::aes_failed && error.code() != errors::password_refused) throw;
    result.verdict.rejection = error;
  }
  return result;
}

void reveal_tags(const Policy& policy, iso15693::Transceiver& reader, bus::Clock& clock) {
  if (!policy.privacy) return;
  if (policy.aes) {
    reveal_with_aes(policy, policy.aes->key, reader, clock);
  } else if (policy.passwords.contains(PasswordId::privacy)) {
    reveal_with_password(policy.passwords.at(PasswordId::privacy), reader, clock);
  }
}

void hide(const Policy& policy, ntag5::Tag& tag) {
  if (policy.aes) {
    ntag5::authenticate_mutually(tag, policy.aes->key, policy.challenge(), ntag5::Purpose::enter_privacy);
  } else if (policy.passwords.contains(PasswordId::privacy)) {
    ntag5::enter_privacy(tag, policy.passwords.at(PasswordId::privacy));
  } else {
    fail(errors::bad_usage, "Privacy mode needs a secret. Give trust.aes or trust.passwords.privacy.");
  }
}

}  // namespace cellbench::trust
