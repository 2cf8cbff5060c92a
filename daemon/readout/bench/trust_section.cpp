#include <algorithm>

#include "daemon/readout/bench/secrets.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "daemon/readout/bench/tag_names.hpp"

namespace cellbench::bench {
namespace {

engine::Schema trusted_aes_schema() {
  return schema::object(
      "aes", "Has each tag prove that it holds an AES key, which a clone cannot. Unconfirmed on silicon.",
      {aes_key_schema().required(), aes_slot_schema(),
       schema::choice("mode",
                      "With `mutual` the reader proves itself too, which opens protected memory. `off` "
                      "leaves the key unused.",
                      {"one_way", "mutual", "off"})
           .with_default("one_way"),
       schema::choice("challenge", "`fixed` lets a recorded reply pass, and is for the virtual bench only.",
                      {"fresh", "fixed"})
           .with_default("fresh")});
}

std::optional<trust::AesPolicy> read_trusted_aes(const engine::Value& aes, bool virtual_bench) {
  if (!aes.present()) return std::nullopt;
  const trust::AesPolicy policy{.key = read_aes_key(aes),
                                .mutual = aes["mode"].is("mutual"),
                                .fixed_challenge = aes["challenge"].is("fixed")};
  if (policy.fixed_challenge && !virtual_bench) {
    aes["challenge"].fail(
        "a fixed challenge lets a recording pass, so only the virtual bench takes one. Remove it.");
  }
  return aes["mode"].is("off") ? std::nullopt : std::optional(policy);
}

void read_tag_secrets(const engine::Value& section, trust::Policy& policy) {
  policy.aes = read_trusted_aes(section["aes"], policy.virtual_bench);
  policy.passwords = read_passwords(section["passwords"]);
  policy.privacy = section["privacy"].boolean();
  if (policy.aes && !policy.passwords.empty()) {
    section["passwords"].fail("a tag has either AES keys or passwords. Remove `aes` or `passwords`.");
  }
  if (policy.privacy && !policy.aes && !policy.passwords.contains(ntag5::PasswordId::privacy)) {
    section["privacy"].fail("a hidden tag needs a secret to show itself. Add `aes`, or `passwords.privacy`.");
  }
}

}  // namespace

trust::Policy trust_policy(const BenchFile& file) {
  const engine::Value& section = file["trust"];
  trust::Policy policy{.keys = {}, .virtual_bench = has_virtual_tags(file)};
  for (const engine::Value& key : section["keys"].items()) {
    blame_on(key, [&] {
      policy.keys.push_back(trust::read_key(key.text(), [&](std::size_t size_limit) {
        return key.names_file() ? std::optional(key.content(size_limit)) : std::nullopt;
      }));
      policy.validate();
    });
  }
  if (!section["uids"].is("any")) {
    policy.uids.emplace();
    for (const engine::Value& uid : section["uids"].items()) {
      const auto printed = uid_of(uid, file).printed();
      policy.uids->emplace_back(printed.begin(), printed.end());
    }
  }
  policy.on_failure = section["on_failure"].is("warn") ? trust::OnFailure::warn : trust::OnFailure::shutdown;
  policy.check_signature = section["check_signature"].boolean();
  read_tag_secrets(section, policy);
  return policy;
}

Section trust_section() {
  return {
      .field =
          schema::object(
              "trust", "Which tags are accepted.",
              {schema::list(
                   "keys",
                   "Public keys that may have signed a tag's UID: by name, as hex, or a PEM or hex file.",
                   schema::text())
                   .with_default("[nxp-ntag5]"),
               schema::one_of("uids", "The allow-list.", {schema::word("any"), schema::list_of(tag_schema())})
                   .with_default("any"),
               schema::boolean("check_signature", "Whether one of `keys` must have signed the UID.")
                   .with_default("true"),
               trusted_aes_schema(),
               passwords_schema(
                   "Presented to each tag once it is trusted. They prove nothing about the tag."),
               schema::boolean("privacy",
                               "Whether to bring tags out of privacy mode whenever the field comes on, "
                               "with `aes` or the privacy password.")
                   .with_default("false"),
               schema::choice("on_failure",
                              "On a rejected tag: turn the field off and send nothing more, or go on "
                              "with every result marked untrusted.",
                              {"shutdown", "warn"})
                   .with_default("shutdown")})
              .with_default("{}"),
      .check = [](const BenchFile& file) { trust_policy(file); },
      .in_scenarios = true};
}

bool allows_irreversible_writes(const BenchFile& file, std::optional<iso15693::Uid> uid) {
  if (has_virtual_tags(file)) return true;
  return uid && std::ranges::any_of(file["irreversible_writes"].items(), [&](const engine::Value& listed) {
           return uid_of(listed, file) == *uid;
         });
}

Section irreversible_writes_section() {
  return {.field = schema::list("irreversible_writes",
                                "The tags that a scenario may change for good: signature, locks, passwords, "
                                "privacy mode. On the virtual bench it may change any.",
                                tag_schema())
                       .with_default("[]"),
          .check = [](const BenchFile& file) {
            for (const engine::Value& listed : file["irreversible_writes"].items()) uid_of(listed, file);
          }};
}

}  // namespace cellbench::bench
