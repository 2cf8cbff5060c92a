#include <bearssl.h>

#include <algorithm>

#include "rig.hpp"

namespace cellbench::sim {
namespace {

std::string masked(Rig& rig, const std::string& password) {
  const Bytes random = hex(rig.send("02B204"));
  Bytes bytes = hex(password);
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] ^= random.at(1 + i % 2);
  return to_hex(bytes);
}

std::string reversed(const std::string& text) {
  Bytes bytes = hex(text);
  std::reverse(bytes.begin(), bytes.end());
  return to_hex(bytes);
}

std::string decrypted(const std::string& text) {
  Bytes block = hex(text);
  Bytes iv(16);
  br_aes_ct_cbcdec_keys keys;
  br_aes_ct_cbcdec_init(&keys, hex("000102030405060708090A0B0C0D0E0F").data(), 16);
  br_aes_ct_cbcdec_run(&keys, iv.data(), block.data(), block.size());
  return to_hex(block);
}

const std::string challenge = "96564402375796C69664";

std::string opened_tam1(const std::string& reply) {
  return decrypted(reversed(reply.substr(reply.size() - 32)));
}

/// The second step's parameters, from the reply to the first.
std::string mam2_for(const std::string& reply, const std::string& purpose) {
  const std::string message = reversed(reply.substr(4));
  const std::string plain = decrypted(message.substr(0, 32));
  CHECK(plain.substr(0, 4) + plain.substr(12) == "DA83" + challenge);
  return "0006" + reversed(decrypted("DA8" + purpose + challenge.substr(12) + message.substr(32) +
                                     plain.substr(4, 8)));
}

std::string mutual(Rig& rig, const std::string& purpose) {
  return rig.send("0235" + mam2_for(rig.send("0235 000200" + reversed(challenge)), purpose));
}

}  // namespace

TEST_CASE("virtual passwords guard memory, privacy and destruction") {
  Rig rig({.config = {{0x20, {1, 2, 3, 4}}, {0x58, {0x10, 0x01}}}});
  CHECK(rig.send("022000").empty());
  CHECK(rig.send("22B304" + air_uid + "01" + masked(rig, "01020305")).empty());
  CHECK(rig.send("260100").empty());
  rig.cycle_field();
  CHECK(rig.send("22B304" + air_uid + "01" + masked(rig, "01020304")) == "00");
  CHECK(rig.send("022000") == "00E1408009");
  CHECK(rig.send("22B404" + air_uid + "01 0A0B0C0D") == "00");
  CHECK(rig.send("022000").empty());

  CHECK(rig.send("02BA04" + masked(rig, "0F0F0F0F")) == "00");
  rig.cycle_field();
  CHECK(rig.send("260100") == "000000000000000004E0");
  CHECK(rig.send("02BD04").empty());
  CHECK(rig.send("22B304 00000000000004E0 04" + masked(rig, "0F0F0F0F")) == "00");
  CHECK(rig.send("22B904" + air_uid + masked(rig, "0F0F0F0F")) == "00");
  rig.cycle_field();
  CHECK(rig.send("260100").empty());
}

TEST_CASE("the virtual tag authenticates with AES") {
  // The helpers above are first held against the frames of ntag5_frames.json.
  CHECK(opened_tam1("06A7855D90AEFEFE7951C7836CD2BDD004C3") == "96C5A913BDB1" + challenge);
  CHECK(mam2_for("04A7A5A4A3A2A1A09CFF39024066B89D77A306BE26C3E48F", "0") ==
        "000680972B6465507E26A8644974525BCED3");

  Rig rig;
  const std::string tam1 = "000000" + reversed(challenge);
  CHECK(rig.send("02C104 3F A202FFFF") == "00");
  rig.cycle_field();
  for (const char* write : {"20 0F0E0D0C", "21 0B0A0908", "22 07060504", "23 03020100", "11 07000000"}) {
    CHECK(rig.send(std::string("02C104") + write) == "00");
  }
  CHECK(rig.send("2235" + air_uid + tam1) == "010F");
  CHECK(rig.send("02C104 10 00E70000") == "00");
  CHECK(rig.send("02C004 20 03") == "010F");

  const std::string reply = rig.send("2235" + air_uid + tam1);
  CHECK(reply.starts_with("06A7"));
  CHECK(opened_tam1(reply).erase(4, 8) == "96C5" + challenge);
  CHECK(rig.send("0239" + tam1).empty());
  CHECK(rig.send("223A" + air_uid) == "010F");
  rig.now += 20ms;
  CHECK(opened_tam1(rig.send("223A" + air_uid)).erase(4, 8) == "96C5" + challenge);

  CHECK(rig.send("02C104 38 00000000") == "010F");
  CHECK(mutual(rig, "0") == "04A7");
  CHECK(rig.send("12C104 38 00000000") == "00");
  CHECK(mutual(rig, "B").empty());
  CHECK(mutual(rig, "9") == "04A7");
  CHECK(rig.send("02C204") == "00");
  CHECK(rig.send("260100").substr(8) == "00C0000004E0");
  CHECK(mutual(rig, "8") == "04A7");
  CHECK(rig.send("260100") == "0000" + air_uid);
  rig.cycle_field();
  CHECK(rig.send("022000").empty());
}

TEST_CASE("virtual passwords can be read until the global header is locked") {
  Rig rig({.config = {{0x20, {1, 2, 3, 4}}}});
  CHECK(rig.send("02C004 20 00") == "0001020304");
  CHECK(rig.send("02C104 0C 00E70000") == "00");
  CHECK(rig.send("02C004 20 00") == "010F");
}

TEST_CASE("in AES mode, protection needs the global header, and a SELECT ends the rights") {
  Rig rig({.config = {{0x3F, {0xA2, 0x00, 0xFF, 0xFF}},
                      {0x10, {0, 0xE7}},
                      {0x11, {0x03}},
                      {0x20, {15, 14, 13, 12}},
                      {0x21, {11, 10, 9, 8}},
                      {0x22, {7, 6, 5, 4}},
                      {0x23, {3, 2, 1, 0}},
                      {0x58, {0x00, 0x10}}}});
  CHECK(rig.send("022000") == "00E1408009");
  CHECK(rig.send("02C104 0C 00C10000") == "00");
  CHECK(rig.send("022000").empty());
  CHECK(mutual(rig, "0") == "04A7");
  CHECK(rig.send("122000") == "00E1408009");
  CHECK(rig.send("2225" + air_uid) == "00");
  CHECK(rig.send("122000") == "010F");
}

}  // namespace cellbench::sim
