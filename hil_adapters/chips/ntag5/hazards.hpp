// What a raw request would do to an NTAG 5 for good, and which of its bytes are secret.
// Requests are flags, command and parameters, without CRC, and may be malformed.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "hil_adapters/chips/iso15693/uid.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"

namespace cellbench::ntag5 {

/// This says whom a request is for, and what follows its header.
struct RawRequest {
  explicit RawRequest(ByteView request);
  bool writes_config() const { return code == code::write_config && !parameters.empty(); }

  std::uint8_t code = 0;
  std::optional<iso15693::Uid> uid;
  ByteView parameters;
};

/// Completes "It ...". Nothing for a request that can be undone without a secret.
std::optional<std::string> irreversible_effect(ByteView request);

/// Whether it writes a key's header or the global one, either of which can lock AES keys.
bool locks_aes_key(ByteView request);

/// How many bytes come before a password or key. All of them if it carries none.
std::size_t public_size(ByteView request);

/// Whether the reply may hold a password or key, as it does while they are not locked.
bool reads_secret(ByteView request);

}  // namespace cellbench::ntag5
