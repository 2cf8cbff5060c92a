// Every value of tests/vectors/crypto.json.
#include <openssl/pem.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "daemon/readout/trust/signature.hpp"
#include "firmware_stubs/core/ecqv.hpp"
#include "firmware_stubs/core/she.hpp"
#include "tests/support/support.hpp"

namespace cellbench::firmware {
namespace {

struct CryptoVector {
  nlohmann::json json;

  Bytes operator[](const char* key) const { return testing::hex(json.at(key).get<std::string>()); }
  template <typename Fixed>
  Fixed as(const char* key) const {
    const Bytes bytes = (*this)[key];
    REQUIRE(bytes.size() == sizeof(Fixed));
    return Reader(bytes).array<sizeof(Fixed)>();
  }
  bool is(const char* key, View value) const { return to_hex((*this)[key]) == to_hex(value); }
};

std::vector<CryptoVector> crypto_vectors(const char* group) {
  static const auto all = nlohmann::json::parse(std::ifstream("tests/vectors/crypto.json"));
  std::vector<CryptoVector> vectors;
  for (const auto& entry : all.at(group)) vectors.push_back({entry});
  REQUIRE(!vectors.empty());
  return vectors;
}

TEST_CASE("AES and its modes match the published values") {
  for (const auto& v : crypto_vectors("aes_cmac")) CHECK(v.is("tag", cmac(v["key"], v["message"])));
  for (const auto& v : crypto_vectors("aes_cmac_subkeys")) {
    CHECK(v.is("l", aes_encrypt(v["key"], {})));
    CHECK(v.is("k1", cmac_double(v.as<AesBlock>("l"))));
    CHECK(v.is("k2", cmac_double(v.as<AesBlock>("k1"))));
  }
  for (const auto& v : crypto_vectors("aes_cbc")) {
    Bytes data = v["plaintext"];
    cbc_encrypt(v["key"], v.as<AesBlock>("iv"), data);
    CHECK(v.is("ciphertext", data));
    cbc_decrypt(v["key"], v.as<AesBlock>("iv"), data);
    CHECK(v.is("plaintext", data));
  }
  // Counter mode is used only within GCM, so this checks the BearSSL routine that the board's GCM runs on.
  for (const auto& v : crypto_vectors("aes_ctr")) {
    const Bytes counter = v["counter"];
    Bytes data = v["plaintext"];
    br_aes_ct_ctr_keys keys;
    br_aes_ct_ctr_init(&keys, v["key"].data(), v["key"].size());
    br_aes_ct_ctr_run(&keys, counter.data(), Reader(View(counter).last(4)).u32(), data.data(), data.size());
    CHECK(v.is("ciphertext", data));
  }
}

TEST_CASE("HMAC and HKDF match the published values") {
  for (const auto& v : crypto_vectors("hmac_sha256")) {
    const Digest tag = hmac_sha256(v["key"], v["message"]);
    CHECK(v.is("tag", View(tag).first(v["tag"].size())));
  }
  for (const auto& v : crypto_vectors("hkdf_sha256")) {
    Bytes output(v["okm"].size());
    hkdf_sha256(v["salt"], {v["ikm"]}, v["info"], output);
    CHECK(v.is("okm", output));
  }
}

TEST_CASE("the SHE key update matches the published values") {
  for (const auto& v : crypto_vectors("she_compress"))
    CHECK(v.is("output", she::compress(v["padded_input"])));
  for (const auto& v : crypto_vectors("she_kdf")) {
    CHECK(v.is("output", she::derive(v.as<AesKey>("key"), v.as<AesBlock>("constant"))));
  }
  for (const auto& v : crypto_vectors("she_memory_update")) {
    const she::Update update{v.as<DeviceId>("uid"),
                             v.json["key_id"],
                             v.json["auth_id"],
                             {v.as<AesKey>("new_key"), v.json["counter"], v.json["flags"]}};
    const she::Request request = she::make_request(update, v.as<AesKey>("auth_key"));
    CHECK(to_hex(request) == to_hex(v["m1"]) + to_hex(v["m2"]) + to_hex(v["m3"]));
    she::Slots slots{};
    slots[update.authorising_slot].key = v.as<AesKey>("auth_key");
    for (std::size_t i = 0; i < request.size(); ++i) {
      she::Request altered = request;
      altered[i] ^= 1;
      CHECK(!she::load_key(slots, update.device, altered));
    }
    CHECK(to_hex(she::load_key(slots, update.device, request).value()) == to_hex(v["m4"]) + to_hex(v["m5"]));
    CHECK(slots[update.slot].key == update.content.key);
    CHECK(slots[update.slot].flags == update.content.flags);
    CHECK(!she::load_key(slots, update.device, request));
  }
}

TEST_CASE("ECQV matches the published values") {
  for (const auto& v : crypto_vectors("ecqv_p256")) {
    CHECK(v.is("r_u", public_point(v.as<Scalar>("k_u"))));
    CHECK(v.is("q_ca", public_point(v.as<Scalar>("d_ca"))));
    CHECK(v.is("p_u", ecqv_reconstruction_point(v.as<Point>("r_u"), v.as<Scalar>("k")).value()));
    const Scalar e = ecqv_hash(v["cert"]);
    CHECK(v.is("e", e));
    CHECK(v.is("r", multiply_add(e, v.as<Scalar>("k"), v.as<Scalar>("d_ca"))));
    CHECK(v.is("d_u", multiply_add(e, v.as<Scalar>("k_u"), v.as<Scalar>("r"))));
    CHECK(v.is("q_u", ecqv_public_key(e, v.as<Point>("p_u"), v.as<Point>("q_ca")).value()));
    CHECK(v.is("q_u", public_point(v.as<Scalar>("d_u"))));
    Point off_curve = v.as<Point>("q_u");
    off_curve.back() ^= 1;
    CHECK(!ecdh(e, off_curve));
    CHECK(!ecqv_public_key(e, off_curve, v.as<Point>("q_ca")));
  }
}

/// Tags sign their UID in air order and nothing longer, so a whole hash goes straight to the OpenSSL beneath.
bool verifies_digest(const trust::PublicKey& key, const Bytes& digest, const Bytes& signature) {
  if (digest.size() == 8) return key.verifies(Bytes(digest.rbegin(), digest.rend()), signature);
  const std::string pem = key.pem();
  const std::shared_ptr<BIO> text(BIO_new_mem_buf(pem.c_str(), -1), BIO_free);
  const std::shared_ptr<EVP_PKEY> parsed(PEM_read_bio_PUBKEY(text.get(), nullptr, nullptr, nullptr),
                                         EVP_PKEY_free);
  const std::shared_ptr<EVP_PKEY_CTX> context(EVP_PKEY_CTX_new(parsed.get(), nullptr), EVP_PKEY_CTX_free);
  REQUIRE(EVP_PKEY_verify_init(context.get()) == 1);
  Bytes der = signature;
  der.resize(signature.size() + 12);
  const std::size_t size = br_ecdsa_raw_to_asn1(der.data(), signature.size());
  return EVP_PKEY_verify(context.get(), der.data(), size, digest.data(), digest.size()) == 1;
}

TEST_CASE("signatures on secp128r1 get the listed verdicts") {
  for (const auto& v : crypto_vectors("ecdsa_secp128r1")) {
    bool valid = false;
    const std::string code = testing::code_of([&] {
      valid = verifies_digest(trust::PublicKey("vector", v["public_key"]), v["digest"], v["signature"]);
    });
    CHECK((code == "no error" || code == "bad_key"));
    CHECK(valid == v.json["valid"].get<bool>());
  }
}

}  // namespace
}  // namespace cellbench::firmware
