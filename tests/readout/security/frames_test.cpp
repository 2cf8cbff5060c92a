// The security commands against fixed frames, with no virtual chip involved.
#include <algorithm>
#include <deque>
#include <fstream>
#include <nlohmann/json.hpp>

#include "daemon/readout/trust/authenticate.hpp"
#include "hil_adapters/chips/ntag5/hazards.hpp"
#include "tests/support/support.hpp"

namespace cellbench::security_test {

using testing::code_of;
using testing::hex;

/// Answers an ordered list of requests. An empty reply is silence.
class Dialogue final : public iso15693::Transceiver {
 public:
  explicit Dialogue(ntag5::Addressing addressing = ntag5::Addressing::addressed)
      : tag(*this, clock, iso15693::Uid(0xE0040158508D1100), addressing) {}

  Dialogue& expect(const Bytes& request, const Bytes& reply) {
    steps_.emplace_back(to_hex(request), reply);
    return *this;
  }
  bool finished() const { return steps_.empty(); }

  void field_on() override {}
  void field_off() override {}
  bool field_is_on() const override { return true; }
  void run(std::span<iso15693::Exchange> exchanges) override {
    for (iso15693::Exchange& exchange : exchanges) {
      REQUIRE(to_hex(exchange.request) == (finished() ? "nothing" : steps_.front().first));
      exchange.reply = steps_.front().second;
      exchange.outcome = exchange.reply.empty() ? iso15693::Outcome::no_reply : iso15693::Outcome::ok;
      steps_.pop_front();
    }
  }

  bus::VirtualClock clock;
  ntag5::Tag tag;

 private:
  std::deque<std::pair<std::string, Bytes>> steps_;
};

struct AesVectors {
  AesVectors() { use(file.at("aes_computed").at("aes_key"), file.at("aes_computed").at("reader_challenge")); }
  void use(const std::string& key_hex, const std::string& challenge_hex) {
    std::ranges::copy(hex(key_hex), key.bytes.begin());
    std::ranges::copy(hex(challenge_hex), challenge.begin());
  }
  Bytes part(std::string_view what, const char* side) const {
    for (const auto& frame : file.at("aes_computed").at("frames")) {
      if (frame.at("what").get<std::string>() != what) continue;
      return frame.at(side).is_null() ? Bytes() : hex(frame.at(side).get<std::string>());
    }
    throw std::out_of_range(std::string(what));
  }
  void expect(Dialogue& air, std::string_view what) const {
    air.expect(part(what, "request"), part(what, "response"));
  }

  nlohmann::json file = nlohmann::json::parse(std::ifstream("tests/vectors/ntag5_frames.json"));
  ntag5::AesKey key;
  ntag5::Challenge challenge{};
};

TEST_CASE("AES authentication sends and accepts the frames of the vectors") {
  const AesVectors vectors;
  Dialogue air;
  for (const char* what : {"TAM1", "CHALLENGE", "READBUFFER", "MAM1", "MAM2, purpose 0"})
    vectors.expect(air, what);
  ntag5::authenticate_tag(air.tag, vectors.key, vectors.challenge);
  ntag5::broadcast_challenge(air, air.clock, 0, vectors.challenge);
  ntag5::check_buffered_proof(air.tag, vectors.key, vectors.challenge);
  ntag5::authenticate_mutually(air.tag, vectors.key, vectors.challenge);
  CHECK(air.finished());
}

TEST_CASE("the cipher block of a UHF tag's one-way authentication is accepted") {
  AesVectors vectors;
  const auto& example = vectors.file.at("tam1_cipher_examples").at("vectors").at(0);
  vectors.use(example.at("aes_key"), example.at("challenge"));
  const Bytes proof = hex(example.at("ciphertext").get<std::string>());
  Bytes reply = hex("06A7");
  reply.insert(reply.end(), proof.rbegin(), proof.rend());
  Dialogue air;
  air.expect(vectors.part("TAM1", "request"), reply);
  CHECK_NOTHROW(ntag5::authenticate_tag(air.tag, vectors.key, vectors.challenge));
}

TEST_CASE("one wrong bit in a tag's proof fails, and the reader then proves nothing") {
  const AesVectors vectors;
  const bool mutual = GENERATE(false, true);
  const char* what = mutual ? "MAM1" : "TAM1";
  for (std::size_t bit = 0; bit < 128; ++bit) {
    Bytes reply = vectors.part(what, "response");
    reply[reply.size() - 1 - bit / 8] ^= 1U << bit % 8;
    Dialogue air;
    air.expect(vectors.part(what, "request"), reply);
    CHECK(code_of([&] {
            if (mutual) return ntag5::authenticate_mutually(air.tag, vectors.key, vectors.challenge);
            ntag5::authenticate_tag(air.tag, vectors.key, vectors.challenge);
          }) == "aes_failed");
  }
}

TEST_CASE("a password travels low byte first, masked by the tag's random number") {
  const ntag5::Password password{0x1A, 0x2B, 0x3C, 0x4D};
  Dialogue air(ntag5::Addressing::selected);
  const auto present = [&] { ntag5::present_password(air.tag, ntag5::PasswordId::write, password); };
  air.expect(hex("12B204"), hex("00 F00F"));

  SECTION("accepted") {
    air.expect(hex("12B304 02 BD33DB15"), hex("00"));
    CHECK(code_of(present) == "no error");
  }
  SECTION("the tag falls mute") {
    air.expect(hex("12B304 02 BD33DB15"), {}).expect(hex("12B204"), {});
    CHECK(code_of(present) == "password_refused");
  }
  SECTION("a lost frame is no rejection") {
    air.expect(hex("12B304 02 BD33DB15"), {}).expect(hex("12B204"), hex("00 1234"));
    CHECK(code_of(present) == "tag_silent");
  }
  CHECK(air.finished());
}

TEST_CASE("a tag with a bad signature is sent no password") {
  trust::Policy policy;
  policy.passwords[ntag5::PasswordId::read] = {1, 2, 3, 4};
  Dialogue air(ntag5::Addressing::selected);
  air.expect(hex("12BD04"), Bytes(33));
  CHECK(trust::authenticate(policy, air.tag).verdict.rejection.value().code() == errors::bad_signature);
}

TEST_CASE("a real bench never repeats a challenge, whatever its policy says") {
  const trust::Policy policy{.aes = trust::AesPolicy{.fixed_challenge = true}};
  CHECK(policy.challenge() != policy.challenge());
}

TEST_CASE("raw requests are judged by what they do for good") {
  for (const char* harmless :
       {"", "02", "260100", "12C104 A7 08000000", "12C104 3D 34000000", "022100 01020304"}) {
    CHECK_FALSE(ntag5::irreversible_effect(hex(harmless)));
  }
  for (const char* lasting :
       {"022200", "12B904 01020304", "12C104 08 E7000000", "12C104 3D 01000000",
        "22C104 00118D50580104E0 00 01020304", "1235 0006 80972B6465507E26A8644974525BCED3"}) {
    CHECK(ntag5::irreversible_effect(hex(lasting)));
  }
  CHECK(ntag5::locks_aes_key(hex("22C104 00118D50580104E0 12 00E70000")));
  CHECK_FALSE(ntag5::locks_aes_key(hex("12C104 13 07000000")));
  CHECK(ntag5::public_size(hex("22B404 00118D50580104E0 01 01020304")) == 12);
  CHECK(ntag5::public_size(hex("12C104 2F 01020304")) == 4);
  CHECK(ntag5::public_size(hex("12C104 37 0812FF00")) == 8);
}

}  // namespace cellbench::security_test
