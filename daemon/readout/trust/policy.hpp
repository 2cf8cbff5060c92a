// A policy says whom a bench trusts, as the `trust` section of a bench file does. UIDs are in printed order.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/readout/trust/signature.hpp"
#include "hil_adapters/chips/ntag5/aes.hpp"
#include "hil_adapters/chips/ntag5/passwords.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode unknown_uid{"unknown_uid", Blame::device};
inline constexpr ErrorCode bad_signature{"bad_signature", Blame::device};
inline constexpr ErrorCode test_key_refused{"test_key_refused", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::trust {

enum class OnFailure {
  shutdown,  ///< The field goes off and nothing more is sent.
  warn,      ///< The run goes on, with every result marked untrusted.
};

struct Verdict {
  std::string key;                  ///< The key of this name signed the UID, if one did.
  std::optional<Error> rejection;   ///< The tag is not trusted for this reason.
  std::vector<std::string> checks;  ///< A trusted tag has passed these, in order.

  bool trusted() const { return !rejection; }
};

struct AesPolicy {
  ntag5::AesKey key;
  /// The reader proves itself too, which opens what the key's privileges guard.
  bool mutual = false;
  /// The readout ignores this. It asks `Field::plant` for a source of challenges that never changes.
  bool fixed_challenge = false;
};

struct Policy {
  std::vector<PublicKey> keys{load_key("nxp-ntag5")};
  std::optional<std::vector<Bytes>> uids;  ///< No list admits any UID; an empty list admits none.
  OnFailure on_failure = OnFailure::shutdown;
  /// The virtual bench trusts the test key besides `keys`. Any other never does, even if `keys` lists it.
  bool virtual_bench = false;
  bool check_signature = true;
  std::optional<AesPolicy> aes;
  /// These are presented to a tag once it is trusted, and the privacy password to a hidden one.
  std::map<ntag5::PasswordId, ntag5::Password> passwords;
  /// If this is set, tags are brought out of privacy mode, with `aes` or else with the privacy password.
  bool privacy = false;
  /// Challenges come from here, or from the kernel if it is null. It must outlive the policy's use.
  RandomSource* challenges = nullptr;

  /// Fails with `test_key_refused` if a real bench lists the test key. Call it when a file is loaded.
  void validate() const;
  /// Draws the challenge for the next AES authentication.
  ntag5::Challenge challenge() const;
  /// Checks the allow-list alone, which needs nothing from the tag.
  Verdict judge_uid(ByteView uid) const;
  /// Checks the allow-list, then the signature.
  Verdict judge(ByteView uid, ByteView signature) const;
};

}  // namespace cellbench::trust
