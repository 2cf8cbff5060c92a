#include "daemon/readout/trust/policy.hpp"
#include "hil_adapters/base/files.hpp"
#include "tests/support/support.hpp"
#include "vectors.hpp"

namespace cellbench::trust {

using Catch::Contains;
using testing::code_of;
using testing::error_of;
using testing::hex;

namespace {

std::string rejection_of(const Verdict& verdict) {
  return verdict.trusted() ? "trusted" : std::string(verdict.rejection->code().name);
}

}  // namespace

TEST_CASE("every real signature verifies under its own key and no other") {
  const auto vectors = testing::signature_vectors();
  REQUIRE(vectors.size() == 23);
  for (const auto& vector : vectors) {
    CAPTURE(to_hex(vector.uid));
    CHECK(signed_message(vector.uid) == vector.message);
    CHECK(load_key(vector.key).verifies(vector.uid, vector.signature));
    for (const std::string_view name : key_names()) {
      const PublicKey key = load_key(name);
      CHECK(key.verifies(vector.uid, vector.signature) == (to_hex(key.point()) == vector.key));
    }
  }
}

TEST_CASE("a flipped bit in a signature or UID is refused") {
  auto vector = testing::signature_vectors().front();
  const PublicKey key = load_key("nxp-ntag5");
  for (Bytes* bytes : {&vector.signature, &vector.uid}) {
    for (std::size_t bit = 0; bit < bytes->size() * 8; ++bit) {
      (*bytes)[bit / 8] ^= 1 << bit % 8;
      CHECK_FALSE(key.verifies(vector.uid, vector.signature));
      (*bytes)[bit / 8] ^= 1 << bit % 8;
    }
  }
  CHECK(key.verifies(vector.uid, vector.signature));
  CHECK_FALSE(key.verifies(vector.uid, Bytes(32, 0x00)));
  CHECK_FALSE(key.verifies(vector.uid, Bytes(32, 0xFF)));
  CHECK(code_of([&] { key.verifies(vector.uid, Bytes(31)); }) == "bad_usage");
  CHECK(code_of([&] { key.verifies(Bytes(6), vector.signature); }) == "bad_usage");
}

TEST_CASE("bad keys are refused with the reason") {
  const testing::TempDir folder;
  std::string off_curve = to_hex(load_key("nxp-ntag5").point());
  off_curve.back() = '0';
  write_file(folder / "words.txt", "not a key");
  const auto problem = [&](const std::string& text) {
    return error_of([&] { load_key(text, folder.path()); });
  };
  CHECK_THAT(problem(off_curve), Contains("bad_key") && Contains("not a point"));
  CHECK_THAT(problem("00"), Contains("has 1 bytes"));
  CHECK_THAT(problem("nxp-ntag"), Contains("nxp-ntag5, nxp-icode"));
  CHECK_THAT(problem(""), Contains("Unknown key"));
  CHECK_THAT(problem("words.txt"), Contains("neither"));
  CHECK_THAT(error_of([] { load_key("fixtures/keys/cellbench-test.key.pem"); }), Contains("-pubout"));
}

TEST_CASE("the test key is trusted on the virtual bench only, however it is named") {
  const Bytes uid = hex("E004015800000001");
  const Signature signature = sign_with_test_key(uid);
  CHECK(signature == sign_with_test_key(uid));
  CHECK(Policy{.virtual_bench = true}.judge(uid, signature).key == "cellbench-test");

  const testing::TempDir folder;
  const std::string point = to_hex(test_key().point());
  write_file(folder / "key.hex", point.substr(0, 30) + "\r\n" + point.substr(30) + "\n");
  const std::string x = point.substr(2, 32);
  for (const std::string& name :
       {std::string("cellbench-test"), point, "02" + x, "03" + x, (folder / "key.hex").string(),
        std::string("fixtures/keys/cellbench-test.pub.pem")}) {
    CAPTURE(name);
    Policy policy{.keys = {load_key(name)}};
    CHECK(rejection_of(policy.judge(uid, signature)) == "bad_signature");
    CHECK(code_of([&] { policy.validate(); }) == "test_key_refused");
    policy.virtual_bench = true;
    CHECK(code_of([&] { policy.validate(); }) == "no error");
  }
}

TEST_CASE("the allow-list is checked before the signature") {
  const auto tag = testing::signature_vectors().front();
  Policy policy;
  CHECK(policy.judge(tag.uid, tag.signature).key == "nxp-ntag5");
  policy.uids.emplace();
  CHECK(rejection_of(policy.judge(tag.uid, Bytes(32))) == "unknown_uid");
  policy.uids->push_back(tag.uid);
  CHECK(rejection_of(policy.judge(tag.uid, Bytes(32))) == "bad_signature");
  CHECK(rejection_of(policy.judge(tag.uid, tag.signature)) == "trusted");
  policy.keys = {load_key("nxp-icode")};
  CHECK_THAT(policy.judge(tag.uid, tag.signature).rejection->what(), Contains("Key nxp-ntag5 signed it"));
}

}  // namespace cellbench::trust
