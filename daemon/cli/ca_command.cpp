#include "daemon/cli/command.hpp"
#include "daemon/controller/keys/key_file.hpp"
#include "hil_adapters/base/bytes.hpp"

namespace cellbench::cli {
namespace {

void print_identity(const mcu::Identity& identity) {
  fmt::print("{} {} of authority {:08X}\ncertificate {}\n", mcu::to_string(identity.certificate.role),
             identity.certificate.subject, identity.certificate.issuer,
             to_hex(identity.certificate.encode()));
}

int ca_init(const Arguments& arguments) {
  SystemRandom random;
  const mcu::KeySet keys = mcu::KeySet::generate(random);
  const std::string folder = arguments.text("FOLDER");
  mcu::save_key_set(folder, keys);
  fmt::print("authority {:08X}: {}, {} and {} are in {}\n", keys.authority.id(), mcu::authority_file,
             mcu::gateway_file, mcu::end_system_file, folder);
  return 0;
}

int ca_issue(const Arguments& arguments) {
  const std::string name = arguments.text("--role");
  const mcu::Role role = name == "gateway" ? mcu::Role::gateway : mcu::Role::end_system;
  if (name != mcu::to_string(role)) {
    fail(errors::bad_usage,
         "--role is gateway or end-system. A controller makes its own key when it is enrolled.");
  }
  const auto subject = static_cast<std::uint16_t>(arguments.integer("--id", 1, 1, UINT16_MAX));
  SystemRandom random;
  const mcu::Identity identity = mcu::load_authority(arguments.text("FOLDER")).issue(role, subject, random);
  mcu::save_key(arguments.text("--out"), identity);
  print_identity(identity);
  return 0;
}

int ca_show(const Arguments& arguments) {
  const auto key = mcu::load_key(arguments.text("FILE"));
  if (const auto* authority = std::get_if<mcu::Authority>(&key)) {
    fmt::print("authority {:08X}\npublic key {}\n", authority->id(), to_hex(authority->public_key()));
  } else {
    print_identity(std::get<mcu::Identity>(key));
  }
  return 0;
}

}  // namespace

Command ca_command() {
  return {.name = "ca",
          .summary = "Keep the certificate authority of controllers, gateways and end systems",
          .subcommands = {
              {.name = "init",
               .summary = "Make an authority, with one gateway and one end system",
               .details = "Name the folder as `ca` under `mcu` in the bench file. No key is ever replaced.",
               .options = {{"FOLDER", "", "Where the keys go", true}},
               .run = ca_init},
              {.name = "issue",
               .summary = "Make a further key with its certificate",
               .options = {{"FOLDER", "", "The authority's folder", true},
                           {"--role", "ROLE", "gateway or end-system", true},
                           {"--id", "N", "Its number, from 1 to 65535", true},
                           {"--out", "FILE", "The new key file", true}},
               .run = ca_issue},
              {.name = "show",
               .summary = "Check a key file, and print its public part",
               .options = {{"FILE", "", "A key file", true}},
               .run = ca_show}}};
}

}  // namespace cellbench::cli
