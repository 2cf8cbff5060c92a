#include <fstream>
#include <nlohmann/json.hpp>

#include "hil_adapters/virtual/sensor/physics.hpp"
#include "rig.hpp"

namespace cellbench::sim {
namespace {

nlohmann::json vectors(const std::string& name) {
  return nlohmann::json::parse(std::ifstream("tests/vectors/" + name));
}

/// The five exchanges of one sample: the bus status, then the first block of SRAM.
std::string sample(Rig& rig, const std::string& command = "2E") {
  CHECK(rig.send("12D404 77 01 F4" + command) == "00");
  CHECK(rig.send("12D404 77 00 F6") == "00");
  CHECK(rig.send("12D504 77 02") == "00");
  const std::string status = rig.send("12C004 AD 00").substr(2, 2);
  return status + " " + rig.send("12D204 00 00").substr(2, 6);
}

}  // namespace

TEST_CASE("the virtual CRC matches captured frames, and a flipped bit silences the tag") {
  CHECK(crc16(hex("260100")) == 0x0AF6);
  CHECK(crc16_good(hex("00E1400E01A9EA")));
  Rig rig;
  CHECK(rig.send_raw(hex("260100F60A")) == "0000" + air_uid);
  for (int bit = 0; bit < 40; ++bit) {
    Bytes frame = hex("260100F60A");
    frame[bit / 8] ^= 1 << (bit % 8);
    CHECK(rig.send_raw(frame).empty());
  }
}

TEST_CASE("the virtual tag answers captured requests as the real tags did") {
  std::map<std::string, TagSetup> tags;
  tags["A"] = {.uid = {0xE0, 4, 1, 0x58, 0x49, 0x84, 0x10, 0},
               .config = {{0x37, {0, 0x12, 0x0F}}, {0x3D, {1}}}};
  tags["B"] = {.uid = {0xE0, 4, 1, 0x58, 0x50, 0x8D, 0x11, 0}, .config = {{0x3D, {}}}};
  tags["C"] = {.uid = {0xE0, 4, 1, 0x58, 0x70, 0xFB, 3, 0}, .config = {{0x3D, {0, 0, 0x0A}}}};
  const nlohmann::json captured = vectors("ntag5_frames.json")["captured"];
  REQUIRE(captured.size() == 16);
  for (const auto& one : captured) {
    Rig rig(tags.at(one["tag"]));
    rig.now += 20ms;
    CHECK(rig.send(one["request"]) == one["response"].get<std::string>());
  }
}

TEST_CASE("the virtual tag follows the ISO 15693 states and slots") {
  Rig rig({.uid = {0xE0, 4, 1, 0x58, 0, 0, 0, 0xC5}});
  const std::string uid = "C5000000580104E0";
  const auto slot_of = [&](const std::string& request) {
    int slot = 0;
    for (std::string reply = rig.send(request); reply.empty() && slot < 16; ++slot) reply = rig.send_raw({});
    return slot;
  };
  CHECK(slot_of("060100") == 5);
  CHECK(slot_of("06010405") == 12);
  CHECK(slot_of("06010406") == 16);
  CHECK(rig.send("122000").empty());
  CHECK(rig.send("2202" + uid).empty());
  CHECK(rig.send("260100").empty());
  CHECK(rig.send("2225" + uid) == "00");
  CHECK(rig.send("122000") == "00E1408009");
  CHECK(rig.send("2225" + air_uid).empty());
  CHECK(rig.send("122000").empty());
  CHECK(rig.send("223B01" + uid) == "0001" + uid + "00");
}

TEST_CASE("the virtual tag keeps NXP's rules on memory and errors") {
  Rig rig;
  CHECK(rig.send("0224 00 00 01020304").empty());
  CHECK(rig.send("2224" + air_uid + "00 00 01020304") == "010F");
  CHECK(rig.send("0231 0501 01020304") == "00");
  CHECK(rig.last.extra_delay == carrier_cycles(17 * 4096));
  CHECK(rig.send("023D 0501 0000") == "0001020304");
  CHECK(rig.last.rate == ReplyRate::fast);
  CHECK(rig.send("0233 0501 00").empty());
  CHECK(rig.send("0233 FE01 0900").size() == 2 + 16);
  CHECK(rig.send("0223 00 3F").empty());
  CHECK(rig.send("0232 0501") == "00");
  CHECK(rig.send("4230 0501") == "000101020304");
  CHECK(rig.send("2231" + air_uid + "0501 00000000") == "010F");
  CHECK(rig.send("02C004 17 0A") == "010F");
  CHECK(rig.send("02BD04") == "00" + to_hex(rig.tag.setup().signature));
  CHECK(rig.violations.empty());
  CHECK(rig.send("02C104 3D 06000000") == "00");
  CHECK(rig.violations.contains("tag_bad_config"));
  CHECK(testing::code_of([] { Rig bad({.user_memory = Bytes(2045)}); }) == "bad_file");
}

TEST_CASE("a virtual tag's configuration applies after a power-on reset, and a write can tear") {
  Rig rig({.state = TagState::factory});
  CHECK(rig.send("02D404 77 00 D0") == "010F");
  CHECK(rig.send("02C104 37 0812FF00") == "00");
  CHECK(rig.send("02C104 A1 0012FF00") == "010F");
  rig.tag.set_field(rig.now, 0);
  rig.tag.set_field(rig.now += 1ms, 20);
  CHECK(rig.send("02C004 A1 00").empty());
  CHECK(rig.send("02C004 A1 00") == "000000FF00");
  rig.cycle_field();
  CHECK(rig.send("02C004 A1 00") == "000012FF00");
  CHECK(rig.send("4221 10 01020304").empty());
  rig.cycle_field();
  CHECK(rig.send("022010") != "0001020304");
}

TEST_CASE("five exchanges at the least t2 make a legal sample") {
  Rig rig({.sensor = SensorSetup{.raw_ut = 0x71BF, .raw_up = 87852}});
  rig.harvest();
  const Duration start = rig.now;
  CHECK(sample(rig) == "06 71BF00");
  CHECK(to_ms(rig.now - start) == Approx(23.6).margin(0.05));
  CHECK(sample(rig, "74") == "06 AB9600");
  CHECK(rig.send("12D404 77 00 AA") == "00");
  CHECK(rig.send("12D504 77 15") == "00");
  CHECK(rig.send("12D204 00 05").substr(2, 44) == "2388FB67C7A9875B628950161973002E8000D1F60A7B");
  CHECK(rig.violations.empty());

  SECTION("oversampling 2 is read too early") {
    CHECK(sample(rig, "B4") == "06 AB9600");
    CHECK(rig.violations.contains("sensor_early_read"));
  }
  SECTION("a lost sensor shows in the status alone") {
    rig.tag.sensor()->set_connected(rig.now, false);
    CHECK(sample(rig) == "02 F62EFB");
  }
  SECTION("the temperature can be changed") {
    rig.tag.sensor()->set_temperature(60);
    CHECK(sample(rig).starts_with("06 898"));
  }
  SECTION("SRAM is not ready during a long transfer") {
    CHECK(rig.send("12D504 77 FF") == "00");
    CHECK(rig.send("12C004 AD 00") == "0001000000");
    rig.send("12D504 77 FF");
    rig.send("12D504 77 FF");
    CHECK(rig.violations.contains("tag_i2c_busy"));
  }
  SECTION("a fading field browns the tag out") {
    rig.tag.set_field(rig.now, 2);
    CHECK(rig.send("12D404 77 01 F42E") == "00");
    CHECK(rig.send("12C004 AD 00").empty());
    CHECK(rig.send("02C004 A0 00") == "0001640000");
  }
}

TEST_CASE("virtual harvesting fails as the real one does") {
  SECTION("in a weak field") {
    const double milliwatts = default_harvest_mw - GENERATE(0.0, 0.01);
    Rig rig({}, milliwatts);
    CHECK(rig.send("02C104 A7 08000000") == "00");
    CHECK((hex(rig.send("02C004 A7 00"))[1] >= 0x80) == (milliwatts == default_harvest_mw));
    CHECK(rig.send("2225" + air_uid).empty());
    CHECK(rig.send("260100") == "0000" + air_uid);
  }
  SECTION("without the link from VOUT to VCC") {
    Rig rig({.vout_wired_to_vcc = false});
    rig.harvest();
    CHECK(rig.send("12C004 A0 00") == "0001640000");
    CHECK(rig.send("12C004 3D 00").empty());
  }
  SECTION("at too low a current") {
    Rig rig({.config = {{0x3D, {0x04}}}});
    rig.harvest();
    rig.send("12D404 77 01 F42E");
    CHECK(rig.send("12C004 AD 00").empty());
    CHECK(rig.violations.contains("tag_overload"));
  }
  SECTION("without pull-ups") {
    Rig rig({.pull_ups = false});
    rig.harvest();
    rig.send("12D404 77 00 D0");
    CHECK(rig.send("12C004 AD 00") == "0001000000");
    rig.now += 20ms;
    CHECK(rig.send("12C004 AD 00") == "0008000000");
  }
  SECTION("when the sensor is called too soon") {
    Rig rig({.harvest_ramp = 20ms});
    rig.harvest();
    rig.send("12D404 77 00 D0");
    CHECK(rig.violations.contains("sensor_not_ready"));
  }
}

TEST_CASE("the virtual sensor finds the raw values of real readings, and covers its range") {
  const nlohmann::json cases = vectors("bmp180.json")["cases"];
  REQUIRE(cases.size() == 17);
  for (const auto& one : cases) {
    const auto& k = one["calibration"];
    const SensorCalibration c{k["AC1"], k["AC2"], k["AC3"], k["AC4"], k["AC5"], k["AC6"],
                              k["B1"],  k["B2"],  k["MB"],  k["MC"],  k["MD"]};
    // Other drivers round differently, by up to 0.1 degC (20 counts) and 5 Pa (2 counts at oversampling 0).
    CHECK(raw_temperature_for(c, one["temperature_c"]) == Approx(one["ut"].get<int>()).margin(20));
    CHECK(raw_pressure_for(c, one["ut"], one["oss"], one["pressure_pa"]) ==
          Approx(one["up"].get<int>()).margin(2 << one["oss"].get<int>()));
    double worst = 0;
    for (int hundredths = -4000; hundredths <= 8500; hundredths += 7) {
      const int x1 = ((raw_temperature_for(c, hundredths / 100.0) - c.ac6) * c.ac5) >> 15;
      const int tenths = (x1 + c.mc * 2048 / (x1 + c.md) + 8) >> 4;
      worst = std::max(worst, std::abs(tenths * 10 - hundredths) / 100.0);
    }
    CHECK(worst < 0.1);
  }
}

TEST_CASE("random requests leave the virtual tag's replies well formed") {
  SeededRandom random(1);
  Rig rig;
  rig.supply_vcc();
  int replies = 0;
  for (int i = 0; i < 20000; ++i) {
    Bytes frame(3 + random.below(8));
    random.fill(frame);
    frame[0] &= 0x67;
    frame[2] = 4;
    const std::string reply = rig.send(to_hex(frame));
    if (reply.empty()) continue;
    ++replies;
    REQUIRE((reply.starts_with("00") || reply == "010F"));
  }
  CHECK(replies > 10);
}

}  // namespace cellbench::sim
