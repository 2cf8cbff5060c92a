// The keys of `virtual.tags` that give a tag its secrets and protection.
#include "daemon/readout/bench/virtual_parts.hpp"

#include <algorithm>
#include <bit>

#include "daemon/readout/bench/secrets.hpp"

namespace cellbench::bench {
namespace {

// The layout is stated here anew, so that a slip in the provisioning code cannot be the model's too.
constexpr std::uint8_t signature_header_block = 0x08;
constexpr std::uint8_t global_header_block = 0x0C;
constexpr std::uint8_t first_header_block = 0x10;
constexpr std::uint8_t first_secret_block = 0x20;
constexpr std::uint8_t device_security_block = 0x3F;
constexpr std::uint8_t page_protection_block = 0x58;
constexpr std::uint8_t header_locked = 0xE7;
constexpr std::uint8_t rights_activated = 0xC1;
constexpr std::uint8_t aes_mode = 0xA2;
constexpr sim::TagBlock shipped_security{0xA5, 0x00, 0xFF, 0xFF};

/// By bit, from the lowest.
const std::vector<std::string>& privilege_bits() {
  static const std::vector<std::string> names{"read",    "write",         "privacy",    "destroy",
                                              "eas_afi", "crypto_config", "area1_read", "area1_write"};
  return names;
}

sim::TagBlock& security_block(sim::TagSetup& tag) {
  return tag.config.try_emplace(device_security_block, shipped_security).first->second;
}

void store_reversed(sim::TagSetup& tag, std::size_t first_block, ByteView secret) {
  for (std::size_t i = 0; i < secret.size(); ++i) {
    tag.config[static_cast<std::uint8_t>(first_block + i / 4)][i % 4] = secret[secret.size() - 1 - i];
  }
}

void give_aes_key(const engine::Value& aes, sim::TagSetup& tag) {
  if (tag.model == sim::TagModel::ntp5312) aes.fail("an NTP5312 has no AES. Remove `aes` or `model`.");
  const ntag5::AesKey key = read_aes_key(aes);
  std::uint8_t privileges = 0;
  for (const engine::Value& name : aes["privileges"].items()) {
    privileges |= 1U << (std::ranges::find(privilege_bits(), name.text()) - privilege_bits().begin());
  }
  security_block(tag)[0] = aes_mode;
  store_reversed(tag, first_secret_block + 4U * key.slot, key.bytes);
  tag.config[global_header_block] = {0, rights_activated, 0, 0};
  tag.config[static_cast<std::uint8_t>(first_header_block + 2 * key.slot)] = {0, header_locked, 0, 0};
  tag.config[static_cast<std::uint8_t>(first_header_block + 2 * key.slot + 1)] = {privileges, 0, 0, 0};
}

void give_passwords(const engine::Value& passwords, sim::TagSetup& tag) {
  for (const auto& [id, password] : read_passwords(passwords)) {
    // Identifier 20h does not exist, and has no block.
    const auto bit = static_cast<std::size_t>(std::countr_zero(static_cast<unsigned>(id)));
    store_reversed(tag, first_secret_block + (bit > 5 ? bit - 1 : bit), password);
  }
  // Otherwise anyone could read them.
  tag.config[global_header_block] = {0, header_locked, 0, 0};
}

void give_protection(const engine::Value& what, sim::TagSetup& tag) {
  if (what.is("read_memory") || what.is("write_memory")) {
    // With the pointer at block 0, all memory is in the upper area.
    tag.config[page_protection_block][1] |= what.is("read_memory") ? 0x10 : 0x20;
  } else {
    security_block(tag)[1] |= what.is("read_sram") ? 0x04 : 0x08;
  }
}

}  // namespace

std::vector<engine::Schema> virtual_security_schemas() {
  return {schema::boolean("signature_locked", "Whether the signature can no longer be written.")
              .with_default("false"),
          schema::object("aes", "Puts it in AES mode, with this key active.",
                         {aes_key_schema().required(), aes_slot_schema(),
                          schema::list("privileges", "What mutual authentication with it opens.",
                                       schema::choice("", "", privilege_bits()))
                              .with_default("[read, write, privacy]")}),
          passwords_schema("Those left out are the factory's."),
          schema::list("protect", "What needs a password or mutual authentication.",
                       schema::choice("", "", {"read_memory", "write_memory", "read_sram", "write_sram"})),
          schema::boolean("privacy", "Whether it starts in privacy mode.").with_default("false")};
}

void read_virtual_security(const engine::Value& given, sim::TagSetup& tag) {
  if (given.has("aes") && given.has("passwords")) {
    given["passwords"].fail("a tag has either AES keys or passwords. Remove `aes` or `passwords`.");
  }
  if (given["signature_locked"].boolean()) tag.config[signature_header_block] = {header_locked, 0, 0, 0};
  if (given.has("aes")) give_aes_key(given["aes"], tag);
  if (given.has("passwords")) give_passwords(given["passwords"], tag);
  for (const engine::Value& what : given["protect"].items()) give_protection(what, tag);
  tag.privacy = given["privacy"].boolean();
}

}  // namespace cellbench::bench
