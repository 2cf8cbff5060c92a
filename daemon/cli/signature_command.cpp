#include <fmt/format.h>

#include <algorithm>

#include "daemon/cli/provisioning.hpp"
#include "daemon/readout/provision/key_files.hpp"
#include "daemon/readout/provision/signing.hpp"

namespace cellbench::cli {
namespace {

int verify_signature(const Arguments& arguments) {
  const Bytes uid = arguments.hex("--uid");
  const Bytes signature = arguments.hex("--signature");
  const trust::PublicKey key = trust::load_key(arguments.text("--key", "nxp-ntag5"));
  if (key.verifies(uid, signature)) {
    fmt::print("valid: {} signed UID {}\n", key.name(), to_hex(uid));
    return 0;
  }
  fmt::print("invalid: this is not {}'s signature of UID {}\n", key.name(), to_hex(uid));
  if (const Bytes reversed(uid.rbegin(), uid.rend()); key.verifies(reversed, signature)) {
    fmt::print("The UID is in reverse order. Give it as printed: {}\n", to_hex(reversed));
  }
  for (const std::string_view name : trust::key_names()) {
    if (trust::load_key(name).verifies(uid, signature)) fmt::print("It fits --key {}\n", name);
  }
  return static_cast<int>(errors::bad_signature.blame);
}

Command signature_verify() {
  return {
      .name = "verify",
      .summary = "Check a tag's originality signature",
      .details = fmt::format("Keys by name: {}.\n\nA valid signature shows that the key's owner signed this "
                             "UID. A clone that copies both\npasses too. Exit status: 0 valid, 1 invalid.",
                             fmt::join(trust::key_names(), ", ")),
      .options = {{"--uid", "HEX", "The UID as printed, E0 first", true},
                  {"--signature", "HEX", "The 32 bytes as the tag sends them", true},
                  {"--key", "NAME|HEX|FILE", "The signer's public key (default: nxp-ntag5)"}},
      .run = verify_signature};
}

trust::PrivateKey chosen_signing_key(const Arguments& arguments) {
  if (arguments.text("--key") == trust::test_key_name) return trust::private_test_key();
  return {arguments.text("--key"), secret_file(arguments, "--key", trust::PrivateKey::file_limit)};
}

int make_key_pair(const Arguments& arguments) {
  const std::string private_path = arguments.text("--out") + ".key.pem";
  const std::string public_path = arguments.text("--out") + ".pub.pem";
  provision::require_unused(public_path);
  const trust::PrivateKey key = trust::PrivateKey::generate(private_path);
  provision::create_file(private_path, key.pem(), provision::secret_file_mode);
  provision::create_file(public_path, key.public_key().pem());
  fmt::print(
      "Private key, to keep secret: {}\nPublic key, for trust.keys:  {}\nThe public key as hex:       {}\n",
      private_path, public_path, to_hex(key.public_key().point()));
  return 0;
}

int sign_uid(const Arguments& arguments) {
  const Bytes uid = arguments.hex("--uid");
  if (uid.size() == iso15693::uid_size && uid.front() != 0xE0) {
    fail(errors::bad_usage, "--uid takes a UID as printed, with E0 first; not '{}'", arguments.text("--uid"));
  }
  fmt::print("{}\n", to_hex(chosen_signing_key(arguments).sign(uid)));
  return 0;
}

int show_signature(provision::ProvisionedTag& work) {
  const trust::Signature signature = work.tag().read_signature();
  const std::optional<std::string> signer = provision::trusted_signer(work, signature);
  fmt::print("uid        {}\nsignature  {}\nsigner     {}\n", work.uid().to_string(), to_hex(signature),
             signer.value_or("no key in trust.keys"));
  fmt::print("locked     {}\n", provision::signature_is_locked(work) ? "yes" : "no");
  return signer ? 0 : static_cast<int>(errors::bad_signature.blame);
}

std::string backup_path(const Arguments& arguments, const std::string& option, iso15693::Uid uid) {
  return arguments.text(option, fmt::format("signature-{}.json", uid.to_string()));
}

int back_up_signature(const Arguments& arguments) {
  return work_on_tag(arguments, [&](provision::ProvisionedTag& work) {
    const std::string path = backup_path(arguments, "--out", work.uid());
    const trust::Signature signature = work.tag().read_signature();
    if (provision::save_backup(path, work.uid(), signature) != signature) {
      fail(errors::bad_usage,
           "{} holds an earlier signature of this tag, and stays. Give another with --out.", path);
    }
    fmt::print("The signature of tag {} is in {}\n", work.uid().to_string(), path);
    return 0;
  });
}

provision::Keeper backup_keeper(const Arguments& arguments, iso15693::Uid uid) {
  const std::string path = backup_path(arguments, "--backup", uid);
  std::error_code ignored;
  const bool exists = std::filesystem::exists(path, ignored);
  if (exists) provision::load_backup(path, uid);
  return {.place = exists ? fmt::format("in this output alone, because {} has a backup already", path)
                          : "in " + path,
          .save = [path, uid](const trust::Signature& old) { provision::save_backup(path, uid, old); }};
}

int write_signature(const Arguments& arguments) {
  if (arguments.has("--key") + arguments.has("--signature") + arguments.has("--restore") != 1) {
    fail(errors::bad_usage, "Give one of --key, --signature and --restore.");
  }
  std::optional<trust::PrivateKey> key;
  if (arguments.has("--key")) key = chosen_signing_key(arguments);
  trust::Signature signature{};
  if (arguments.has("--signature")) {
    const Bytes given = arguments.hex("--signature");
    if (given.size() != signature.size())
      fail(errors::bad_usage, "--signature takes 32 bytes, not {}", given.size());
    std::ranges::copy(given, signature.begin());
  }
  return write_to_tag(arguments, [&](provision::ProvisionedTag& work) {
    if (key) signature = provision::signature_for(work, *key);
    if (arguments.has("--restore"))
      signature = provision::load_backup(arguments.text("--restore"), work.uid());
    return provision::plan_signature_write(work, signature, backup_keeper(arguments, work.uid()));
  });
}

}  // namespace

Command signature_command() {
  return {.name = "signature",
          .summary = "Work with originality signatures",
          .subcommands = {
              signature_verify(),
              {.name = "keygen",
               .summary = "Make a key pair for signing UIDs",
               .options = {{"--out", "NAME", "Writes NAME.key.pem, which only you can read, and NAME.pub.pem",
                            true}},
               .run = make_key_pair},
              {.name = "sign",
               .summary = "Print the signature of a UID",
               .options = {{"--uid", "HEX", "The UID as printed, E0 first", true},
                           {"--key", "FILE", "The private key, as PEM", true}},
               .run = sign_uid},
              {.name = "read",
               .summary = "Show a tag's signature, its signer and its lock",
               .details = "Exit status: 0 if a key in the bench file's trust.keys signed it, else 1.",
               .options = with_tag_options({}),
               .run = [](const Arguments& arguments) { return work_on_tag(arguments, show_signature); }},
              {.name = "backup",
               .summary = "Save a tag's signature in a file",
               .options = with_tag_options({{"--out", "FILE", "Where (default: signature-UID.json)"}}),
               .run = back_up_signature},
              {.name = "write",
               .summary = "Back up a tag's signature, replace it and read it back",
               .options = with_writing_options(
                   {{"--key", "FILE", "Sign the tag's UID with this private key"},
                    {"--signature", "HEX", "Or write one that was made elsewhere"},
                    {"--restore", "FILE", "Or write the one in this backup"},
                    {"--backup", "FILE", "Where the old one goes (default: signature-UID.json)"}}),
               .run = write_signature},
              {.name = "lock",
               .summary = "Lock a tag's signature for good, if the bench trusts it",
               .options = with_writing_options({}),
               .run = [](const Arguments& arguments) {
                 return write_to_tag(arguments, provision::plan_signature_lock);
               }}}};
}

}  // namespace cellbench::cli
