// NXP's originality signature: ECDSA on secp128r1 over the UID, without a hash.
// Every UID here is in printed order (E0 or 04 first).
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode bad_key{"bad_key", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::trust {

/// r, then s, each big-endian: the bytes of a READ SIGNATURE reply.
using Signature = std::array<std::uint8_t, 32>;

inline constexpr std::string_view test_key_name = "cellbench-test";

/// A point that is known to lie on secp128r1.
class PublicKey {
 public:
  using Point = std::array<std::uint8_t, 33>;

  /// From a SEC 1 point, compressed or not. Fails with `bad_key`.
  PublicKey(std::string name, ByteView point);

  /// As the user wrote it.
  const std::string& name() const { return name_; }
  /// 04, X, Y.
  const Point& point() const { return point_; }
  /// Whether the bundled private key can sign for this key, whatever its name.
  bool is_test_key() const;

  /// Fails with `bad_usage` unless the UID has 4, 7 or 8 bytes and the signature 32.
  bool verifies(ByteView uid, ByteView signature) const;

  std::string pem() const;

 private:
  std::string name_;
  Point point_{};
};

/// A key on secp128r1 that signs UIDs.
class PrivateKey {
 public:
  static constexpr std::size_t file_limit = 64 * 1024;

  static PrivateKey generate(std::string name);
  /// From PKCS #8 or SEC 1 without a passphrase. Fails with `bad_key`.
  PrivateKey(std::string name, std::string pem);

  const PublicKey& public_key() const { return public_key_; }
  const std::string& pem() const { return pem_; }
  /// The same bytes on every run: the nonce is derived from the key and the UID.
  Signature sign(ByteView uid) const;

 private:
  std::string pem_;
  std::array<std::uint8_t, 16> secret_{};
  PublicKey public_key_;
};

std::vector<std::string_view> key_names();

/// A key by its name, as hex, or from a PEM or hex file; a relative path starts at `folder`.
/// Fails with `bad_key`.
PublicKey load_key(std::string_view text, const std::filesystem::path& folder = {});
/// The same, where `file` gives the content of the file that `text` names, if there is one.
PublicKey read_key(std::string_view text,
                   const std::function<std::optional<std::string>(std::size_t size_limit)>& file);

const PublicKey& test_key();
const PrivateKey& private_test_key();
Signature sign_with_test_key(ByteView uid);

/// What a tag signs: an 8-byte UID in air order, a 4- or 7-byte UID as printed.
Bytes signed_message(ByteView uid);

}  // namespace cellbench::trust
