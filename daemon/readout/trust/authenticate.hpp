// Putting a Policy's questions to a tag.
#pragma once

#include "daemon/readout/trust/policy.hpp"
#include "hil_adapters/chips/ntag5/tag.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode tag_hidden{"tag_hidden", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::trust {

struct Authentication {
  ntag5::Signature signature{};  ///< All zero if the tag gave none.
  Verdict verdict;
};

/// Every authentication, first or repeated: allow-list, signature, AES, passwords. It stops at the first
/// rejection, so no secret is used on a tag that has failed. A fault of the link is thrown, not judged.
///
/// A selected tag must have been selected anew. After mutual authentication, the next SELECT ends its rights.
Authentication authenticate(const Policy& policy, ntag5::Tag& tag);

/// Brings hidden tags out of privacy mode, if the policy says so: with AES until the field goes off, with a
/// password until `hide`. One that has another AES key stays hidden. No tag is selected afterwards.
void reveal_tags(const Policy& policy, iso15693::Transceiver& reader, bus::Clock& clock);

/// Enters privacy mode with the policy's secret. Fails with `bad_usage` if it has none.
void hide(const Policy& policy, ntag5::Tag& tag);

}  // namespace cellbench::trust
