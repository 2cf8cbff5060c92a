// Plans that replace and lock a tag's originality signature.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "daemon/readout/provision/plan.hpp"

namespace cellbench::provision {

/// Where the old signature goes before the first write. If `save` throws, nothing is written.
struct Keeper {
  std::string place;
  std::function<void(const trust::Signature& old)> save;
};

/// Fails with `test_key_refused` for the bundled key on hardware.
trust::Signature signature_for(const ProvisionedTag& work, const trust::PrivateKey& key);

/// Saves, writes, restarts the tag and reads back. Fails with `tag_locked`.
Plan plan_signature_write(ProvisionedTag& work, const trust::Signature& signature, const Keeper& keeper,
                          unsigned attempts = default_attempts);

/// Fails with `bad_signature` unless a key of the policy verifies what would be locked.
Plan plan_signature_lock(ProvisionedTag& work);

bool signature_is_locked(ProvisionedTag& work);
/// The name of the trusted key that made this signature of the tag's UID.
std::optional<std::string> trusted_signer(const ProvisionedTag& work, const trust::Signature& signature);

}  // namespace cellbench::provision
