// Plans that give a tag its AES keys, passwords, protection and privacy.
// They fail with `wrong_tag_mode` or `tag_locked` if the tag cannot take them.
#pragma once

#include <cstdint>
#include <optional>

#include "daemon/readout/provision/plan.hpp"

namespace cellbench::provision {

struct KeyOrder {
  ntag5::AesKey key;
  std::uint8_t privileges = 0;
  /// A key works only once it is active, and activating locks it.
  bool activate = false;
};

/// Puts the tag into AES mode first. Activating on hardware fails with `aes_lock_refused`.
Plan plan_aes_key(ProvisionedTag& work, const KeyOrder& order);

struct PasswordOrder {
  ntag5::PasswordId id = ntag5::PasswordId::read;
  ntag5::Password old{};
  ntag5::Password password{};
  bool lock = false;
  /// Ends the reading and writing of all passwords as configuration blocks.
  bool conceal = false;
};

Plan plan_password(ProvisionedTag& work, const PasswordOrder& order);

enum class Access { open, read_only, closed };

struct ProtectionOrder {
  std::optional<Access> memory;
  std::uint8_t from_block = 0;
  std::optional<Access> sram;
};

/// The plan starts by proving that the policy's secrets open the tag again.
Plan plan_protection(ProvisionedTag& work, const ProtectionOrder& order);

Plan plan_hiding(ProvisionedTag& work);
/// Ends the privacy mode of a tag that the policy has revealed. It can be entered again, so this needs no
/// plan.
void stop_hiding(ProvisionedTag& work);

bool has_aes(ProvisionedTag& work);

}  // namespace cellbench::provision
