#include "rig.hpp"

namespace cellbench::sim {
namespace {

TagSetup slave_with(std::uint8_t config_1, std::uint8_t event = 0) {
  return {.config = {{0x37, {0x08, config_1, 0xFF}}, {0x3D, {0, 0, event}}}, .sensor = std::nullopt};
}

}  // namespace

TEST_CASE("the virtual tag's wired side shares memory through the arbiter") {
  Rig rig(slave_with(0x00));
  CHECK(rig.i2c("0000", 4) == "NAK 0");
  rig.supply_vcc();
  CHECK(rig.i2c("0010 01020304").empty());
  CHECK(rig.i2c("0010", 4) == "NAK 2");
  rig.now += 5ms;
  CHECK(rig.send("022010") == "010F");
  CHECK(rig.i2c("10A0 01 02 00").empty());
  CHECK(rig.send("022010") == "0001020304");
  CHECK(rig.i2c("0000", 5) == "E140800903");
  rig.now += 20ms;
  CHECK(rig.send("022010") == "0001020304");
  CHECK(rig.i2c("10A9 01", 1) == "10");
  CHECK(rig.i2c("10A0", 2) == "FFFF");
  CHECK(rig.i2c("2000 01020304") == "NAK 3");
  CHECK(rig.i2c("01FF 01020304") == "NAK 6");
  CHECK(rig.i2c("1037 0812FF00").empty());
  rig.now += 5ms;
  CHECK(rig.i2c("10AA 00 FF E7") == "NAK 5");
  rig.now += 5ms;
  CHECK(rig.i2c("10A0 00", 1) == "NAK 0");
  CHECK(rig.violations.empty());
}

TEST_CASE("the virtual tag passes SRAM from I2C to NFC") {
  Rig rig(slave_with(0x0A, 3));
  rig.supply_vcc();
  CHECK(rig.send("02D204 3F 00") == "010F");
  CHECK(rig.i2c("203E 0102030405060708").empty());
  CHECK(rig.i2c("10A0 00", 1) + rig.i2c("10A0 01", 1) == "23E5");
  CHECK(rig.i2c("2000 01020304") == "NAK 2");
  CHECK_FALSE(rig.tag.event_pin_low(rig.now));
  CHECK(rig.send("02D204 3E 01") == "000102030405060708");
  CHECK(rig.tag.event_pin_low(rig.now));
  CHECK(rig.i2c("203F 01020304").empty());
  CHECK_FALSE(rig.tag.event_pin_low(rig.now));
}

TEST_CASE("the virtual tag passes SRAM from NFC to I2C") {
  Rig rig(slave_with(0x0B, 4));
  rig.supply_vcc();
  CHECK(rig.i2c("0000", 4) == "NAK 2");
  CHECK(rig.send("02D304 3E 00 01020304") == "00");
  CHECK_FALSE(rig.tag.event_pin_low(rig.now));
  CHECK(rig.send("02D304 3F 00 05060708") == "00");
  CHECK(rig.tag.event_pin_low(rig.now));
  CHECK(rig.send("02D304 3F 00 00000000") == "010F");
  CHECK(rig.i2c("203E", 8) == "0102030405060708");
  CHECK_FALSE(rig.tag.event_pin_low(rig.now));
  CHECK(rig.send("02D304 3F 00 00000000") == "00");
}

TEST_CASE("the virtual tag mirrors SRAM, and misses the call that ends its standby") {
  Rig rig(slave_with(0x06));
  rig.supply_vcc();
  CHECK(rig.send("0221 05 01020304") == "00");
  CHECK(rig.i2c("2005", 4) == "01020304");
  CHECK(rig.tag.eeprom_writes() == 0);
  CHECK(rig.i2c("10A1 00 01 01").empty());
  rig.tag.set_field(rig.now, 0);
  rig.now += 30ms;
  CHECK(rig.i2c("0005", 4) == "NAK 0");
  CHECK(rig.i2c("0005", 4) == "01020304");
}

}  // namespace cellbench::sim
