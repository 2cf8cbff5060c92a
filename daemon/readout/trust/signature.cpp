#include "daemon/readout/trust/signature.hpp"

#include <openssl/bio.h>
#include <openssl/bn.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/obj_mac.h>
#include <openssl/pem.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "hil_adapters/base/files.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::embedded {
std::string_view test_key_pem();
}  // namespace cellbench::embedded

namespace cellbench::trust {
namespace {

constexpr int scalar_size = 16;

struct NamedKey {
  std::string_view name;
  std::string_view point;
};

// NXP's public keys, as the Proxmark3 project lists them.
constexpr std::array<NamedKey, 4> nxp_keys{{
    {"nxp-ntag5", "04494E1A386D3D3CFE3DC10E5DE68A499B1C202DB5B132393E89ED19FE5BE8BC61"},
    {"nxp-icode", "048878A2A2D3EEC336B4F261A082BD71F9BE11C4E2E896648B32EFA59CEA6E59F0"},
    {"nxp-ultralight-ev1", "0490933BDCD6E99B4E255E3DA55389A827564E11718E017292FAF23226A96614B8"},
    {"nxp-mifare-classic-ev1", "044F6D3F294DEA5737F0F46FFEE88A356EED95695DD7E0C27A591E6F6F65962BAF"},
}};

struct OpensslFree {
  void operator()(BIGNUM* number) const { BN_clear_free(number); }
  void operator()(BN_CTX* context) const { BN_CTX_free(context); }
  void operator()(BIO* stream) const { BIO_free(stream); }
  void operator()(EC_GROUP* group) const { EC_GROUP_free(group); }
  void operator()(EC_POINT* point) const { EC_POINT_free(point); }
  void operator()(ECDSA_SIG* signature) const { ECDSA_SIG_free(signature); }
  void operator()(EVP_PKEY* key) const { EVP_PKEY_free(key); }
  void operator()(EVP_PKEY_CTX* context) const { EVP_PKEY_CTX_free(context); }
};

template <typename T>
using Owned = std::unique_ptr<T, OpensslFree>;

/// For calls that no input can make fail.
void must(bool succeeded) {
  if (succeeded) return;
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  fail(errors::internal_error,
       "OpenSSL failed ({}). Check that `openssl ecparam -list_curves` has secp128r1.",
       reason != nullptr ? reason : "no reason given");
}

template <typename T>
Owned<T> own(T* object) {
  must(object != nullptr);
  return Owned<T>(object);
}

Owned<BIGNUM> big_number(ByteView bytes) {
  return own(BN_bin2bn(bytes.data(), static_cast<int>(bytes.size()), nullptr));
}

const EC_GROUP* curve() {
  static const Owned<EC_GROUP> group = own(EC_GROUP_new_by_curve_name(NID_secp128r1));
  return group.get();
}

Owned<EVP_PKEY> openssl_key(PublicKey::Point point) {
  std::string group = SN_secp128r1;
  std::array parameters{
      OSSL_PARAM_construct_utf8_string(OSSL_PKEY_PARAM_GROUP_NAME, group.data(), 0),
      OSSL_PARAM_construct_octet_string(OSSL_PKEY_PARAM_PUB_KEY, point.data(), point.size()),
      OSSL_PARAM_construct_end()};
  const auto context = own(EVP_PKEY_CTX_new_from_name(nullptr, "EC", nullptr));
  EVP_PKEY* key = nullptr;
  must(EVP_PKEY_fromdata_init(context.get()) == 1);
  must(EVP_PKEY_fromdata(context.get(), &key, EVP_PKEY_PUBLIC_KEY, parameters.data()) == 1);
  return own(key);
}

Bytes to_der(ByteView signature) {
  const auto pair = own(ECDSA_SIG_new());
  auto r = big_number(signature.first(scalar_size));
  auto s = big_number(signature.last(scalar_size));
  must(ECDSA_SIG_set0(pair.get(), r.release(), s.release()) == 1);
  const int size = i2d_ECDSA_SIG(pair.get(), nullptr);
  must(size > 0);
  Bytes der(static_cast<std::size_t>(size));
  std::uint8_t* end = der.data();
  must(i2d_ECDSA_SIG(pair.get(), &end) == size);
  return der;
}

Owned<BIO> stream_of(std::string_view text) {
  return own(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

/// Without this, OpenSSL would ask at the terminal.
int no_passphrase(char*, int, int, void*) { return -1; }

/// Empty if the key is of another kind or curve.
std::optional<Bytes> point_of(const EVP_PKEY& key) {
  std::array<char, 64> group{};
  Bytes point(std::tuple_size_v<PublicKey::Point>);
  std::size_t size = 0;
  if (EVP_PKEY_get_group_name(&key, group.data(), group.size(), nullptr) != 1 ||
      std::string_view(group.data()) != SN_secp128r1 ||
      EVP_PKEY_get_octet_string_param(&key, OSSL_PKEY_PARAM_PUB_KEY, point.data(), point.size(), &size) !=
          1) {
    ERR_clear_error();
    return std::nullopt;
  }
  point.resize(size);
  return point;
}

std::string text_of(BIO& stream) {
  char* text = nullptr;
  const long size = BIO_get_mem_data(&stream, &text);
  return {text, static_cast<std::size_t>(size)};
}

/// Returns the public half.
PublicKey open_private_key(std::string name, std::string_view pem, std::span<std::uint8_t> secret) {
  const Owned<EVP_PKEY> key(PEM_read_bio_PrivateKey(stream_of(pem).get(), nullptr, no_passphrase, nullptr));
  ERR_clear_error();
  if (!key && pem.find("ENCRYPTED") != std::string_view::npos) {
    fail(errors::bad_key, "The key in {} has a passphrase. Give it as <(openssl pkey -in FILE).", name);
  }
  if (!key)
    fail(errors::bad_key, "{} holds no PEM private key. `cellbench signature keygen` makes one.", name);
  const std::optional<Bytes> point = point_of(*key);
  if (!point) fail(errors::bad_key, "The key in {} is not on secp128r1, the curve tags use.", name);

  const auto context = own(EVP_PKEY_CTX_new_from_pkey(nullptr, key.get(), nullptr));
  if (EVP_PKEY_check(context.get()) != 1) {
    ERR_clear_error();
    fail(errors::bad_key, "The two halves of the key in {} do not match. Restore it from a backup.", name);
  }
  BIGNUM* loaded = nullptr;
  must(EVP_PKEY_get_bn_param(key.get(), OSSL_PKEY_PARAM_PRIV_KEY, &loaded) == 1);
  must(BN_bn2binpad(own(loaded).get(), secret.data(), scalar_size) == scalar_size);
  return {std::move(name), *point};
}

Bytes point_in_pem(std::string_view text, const std::filesystem::path& path) {
  const Owned<EVP_PKEY> key(PEM_read_bio_PUBKEY(stream_of(text).get(), nullptr, no_passphrase, nullptr));
  ERR_clear_error();
  if (!key) {
    fail(errors::bad_key,
         "{} holds no public key. For a private key, `openssl pkey -in FILE -pubout` prints it.",
         path.string());
  }
  std::optional<Bytes> point = point_of(*key);
  if (!point) fail(errors::bad_key, "The key in {} is not on secp128r1, the curve tags use.", path.string());
  return std::move(*point);
}

Bytes point_in_file(std::string text, const std::filesystem::path& path) {
  if (text.find("-----BEGIN") != std::string::npos) return point_in_pem(text, path);
  std::erase_if(text, [](char c) { return c == '\n' || c == '\r' || c == '\t' || c == ' '; });
  std::optional<Bytes> point = parse_hex(text);
  if (!point) fail(errors::bad_key, "{} holds neither a PEM public key nor hex.", path.string());
  return std::move(*point);
}

/// OpenSSL 3.0 has no deterministic ECDSA, so the nonce is made here: HMAC(secret, message) mod n.
Owned<BIGNUM> derive_nonce(ByteView key, ByteView message, BN_CTX& context) {
  std::array<std::uint8_t, 32> mac{};
  must(HMAC(EVP_sha256(), key.data(), scalar_size, message.data(), message.size(), mac.data(), nullptr) !=
       nullptr);
  auto nonce = big_number(mac);
  BN_set_flags(nonce.get(), BN_FLG_CONSTTIME);
  must(BN_nnmod(nonce.get(), nonce.get(), EC_GROUP_get0_order(curve()), &context) == 1);
  return nonce;
}

}  // namespace

PublicKey::PublicKey(std::string name, ByteView point) : name_(std::move(name)) {
  if (point.size() != point_.size() && point.size() != 1 + scalar_size) {
    fail(errors::bad_key, "Key {} has {} bytes. A secp128r1 key has 33 (04, X, Y), or 17 when compressed.",
         name_, point.size());
  }
  const auto decoded = own(EC_POINT_new(curve()));
  if (EC_POINT_oct2point(curve(), decoded.get(), point.data(), point.size(), nullptr) != 1) {
    ERR_clear_error();
    fail(errors::bad_key, "Key {} is not a point on secp128r1. Check it for a mistyped digit.", name_);
  }
  must(EC_POINT_point2oct(curve(), decoded.get(), POINT_CONVERSION_UNCOMPRESSED, point_.data(), point_.size(),
                          nullptr) == point_.size());
}

bool PublicKey::is_test_key() const {
  // X alone: the other point with this X belongs to the negated private key.
  return std::equal(point_.begin(), point_.begin() + 1 + scalar_size, test_key().point().begin());
}

bool PublicKey::verifies(ByteView uid, ByteView signature) const {
  const Bytes message = signed_message(uid);
  if (signature.size() != std::tuple_size_v<Signature>) {
    fail(errors::bad_usage, "The signature has {} bytes. An originality signature has 32.", signature.size());
  }
  const Bytes der = to_der(signature);
  const auto key = openssl_key(point_);
  const auto context = own(EVP_PKEY_CTX_new_from_pkey(nullptr, key.get(), nullptr));
  must(EVP_PKEY_verify_init(context.get()) == 1);
  const int result = EVP_PKEY_verify(context.get(), der.data(), der.size(), message.data(), message.size());
  ERR_clear_error();
  return result == 1;
}

std::string PublicKey::pem() const {
  const auto stream = own(BIO_new(BIO_s_mem()));
  must(PEM_write_bio_PUBKEY(stream.get(), openssl_key(point_).get()) == 1);
  return text_of(*stream);
}

std::vector<std::string_view> key_names() {
  std::vector<std::string_view> names = mapped(nxp_keys, &NamedKey::name);
  names.push_back(test_key_name);
  return names;
}

PublicKey load_key(std::string_view text, const std::filesystem::path& folder) {
  return read_key(text, [&](std::size_t size_limit) -> std::optional<std::string> {
    if (std::error_code ignored; !std::filesystem::is_regular_file(folder / text, ignored))
      return std::nullopt;
    return read_file(folder / text, size_limit);
  });
}

PublicKey read_key(std::string_view text,
                   const std::function<std::optional<std::string>(std::size_t size_limit)>& file) {
  if (text == test_key_name) return test_key();
  for (const NamedKey& key : nxp_keys) {
    if (key.name == text) return {std::string(text), parse_hex(key.point).value()};
  }
  if (const auto point = parse_hex(text); point && !point->empty()) return {std::string(text), *point};

  std::optional<std::string> content;
  try {
    content = file(PrivateKey::file_limit);
  } catch (const Error& error) {
    throw Error(errors::bad_key, error.what());
  }
  if (!content) {
    fail(errors::bad_key, "Unknown key '{}'. Give {}, 66 hex digits, or the path of a PEM or hex file.", text,
         list_text(key_names(), std::identity()));
  }
  return {std::string(text), point_in_file(std::move(*content), text)};
}

const PrivateKey& private_test_key() {
  static const PrivateKey key(std::string{test_key_name}, std::string{embedded::test_key_pem()});
  return key;
}

const PublicKey& test_key() { return private_test_key().public_key(); }

Signature sign_with_test_key(ByteView uid) { return private_test_key().sign(uid); }

PrivateKey PrivateKey::generate(std::string name) {
  const auto context = own(EVP_PKEY_CTX_new_from_name(nullptr, "EC", nullptr));
  EVP_PKEY* key = nullptr;
  must(EVP_PKEY_keygen_init(context.get()) == 1);
  must(EVP_PKEY_CTX_set_group_name(context.get(), SN_secp128r1) == 1);
  must(EVP_PKEY_generate(context.get(), &key) == 1);
  const auto stream = own(BIO_new(BIO_s_mem()));
  must(PEM_write_bio_PrivateKey(stream.get(), own(key).get(), nullptr, nullptr, 0, nullptr, nullptr) == 1);
  return {std::move(name), text_of(*stream)};
}

PrivateKey::PrivateKey(std::string name, std::string pem)
    : pem_(std::move(pem)), public_key_(open_private_key(std::move(name), pem_, secret_)) {}

Signature PrivateKey::sign(ByteView uid) const {
  const Bytes message = signed_message(uid);
  const auto secret = big_number(secret_);
  const auto context = own(BN_CTX_new());
  const BIGNUM* order = EC_GROUP_get0_order(curve());
  const auto nonce = derive_nonce(secret_, message, *context);

  // r = (nonce G).x, which is below the order because the field's prime is.
  const auto point = own(EC_POINT_new(curve()));
  const auto r = own(BN_new());
  must(EC_POINT_mul(curve(), point.get(), nonce.get(), nullptr, nullptr, context.get()) == 1);
  must(EC_POINT_get_affine_coordinates(curve(), point.get(), r.get(), nullptr, context.get()) == 1);

  // s = (message + r secret) / nonce
  const auto inverse = own(BN_mod_inverse(nullptr, nonce.get(), order, context.get()));
  const auto s = own(BN_new());
  must(BN_mod_mul(s.get(), r.get(), secret.get(), order, context.get()) == 1);
  must(BN_mod_add(s.get(), s.get(), big_number(message).get(), order, context.get()) == 1);
  must(BN_mod_mul(s.get(), s.get(), inverse.get(), order, context.get()) == 1);

  Signature signature{};
  must(BN_bn2binpad(r.get(), signature.data(), scalar_size) == scalar_size);
  must(BN_bn2binpad(s.get(), signature.data() + scalar_size, scalar_size) == scalar_size);
  return signature;
}

Bytes signed_message(ByteView uid) {
  if (uid.size() == 4 || uid.size() == 7) return {uid.begin(), uid.end()};
  if (uid.size() == 8) return {uid.rbegin(), uid.rend()};
  fail(errors::bad_usage, "UID {} has {} bytes. A UID has 4, 7 or 8.", to_hex(uid), uid.size());
}

}  // namespace cellbench::trust
