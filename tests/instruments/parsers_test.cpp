#include <catch2/catch.hpp>

#include "daemon/instruments/lines/address.hpp"
#include "daemon/instruments/ppk2/decoder.hpp"

namespace cellbench::instruments {
namespace {

std::string ppk2_sample(std::uint32_t adc, std::uint32_t range, std::uint32_t counter) {
  const std::uint32_t word = adc | range << 14 | counter << 18;
  return {static_cast<char>(word), static_cast<char>(word >> 8), static_cast<char>(word >> 16), '\0'};
}

TEST_CASE("addresses are read in every spelling of VISA") {
  using enum Address::Kind;
  CHECK(lock_name(*parse_address("TCPIP0::DMM.lab.example::5025::SOCKET")) == "dmm.lab.example:5025");
  CHECK(parse_address("TCPIP::[::1]::5555::SOCKET")->place == "::1");
  CHECK(parse_address("TCPIP::host")->kind == vxi11);
  CHECK(parse_address("TCPIP::host::gpib0,5::INSTR")->name == "gpib0,5");
  CHECK(parse_address("ASRL1")->place == "/dev/ttyS0");
  CHECK(parse_address("modbus://host")->port == 502);
  CHECK(parse_address("USB0::0x2A8D::0x1301::MY1::0::INSTR")->vendor == 0x2A8D);
  CHECK(parse_address("USB::10893::4865::MY1::INSTR")->product == 0x1301);
  for (const char* bad :
       {"", "TCPIP::", "TCPIP::host::0::SOCKET", "TCPIP::host::70000::SOCKET", "TCPIP::host::5025", "ASRL0",
        "GPIB0::5::INSTR", "USB::x::1::2", "modbus://:502", "modbus://host:port"}) {
    CHECK_FALSE(parse_address(bad));
  }
}

TEST_CASE("a profiler's three samples from a change of range are replaced by a mean") {
  Ppk2Metadata metadata;
  // With these, every range gives 1 A for each count.
  metadata.ranges.fill({.r = 4 * 1.8 / 163840, .gs = 0});
  const auto decoded = [&](std::uint32_t range) {
    std::string bytes = ppk2_sample(100, 0, 0);
    for (std::uint32_t counter = 1; counter <= 4; ++counter) bytes += ppk2_sample(200, range, counter);
    Ppk2Decoder decoder(metadata, 0);
    std::vector<double> amperes;
    for (const char& byte : bytes) decoder.decode({&byte, 1}, amperes);
    return amperes;
  };
  CHECK_THAT(decoded(1), Catch::Approx(std::vector<double>{100, 118, 132.76, 144.8632, 200}));
  CHECK_THAT(decoded(4), Catch::Approx(std::vector<double>{100, 100, 100, 106, 200}));
  CHECK_THROWS_WITH(decoded(5), Catch::Contains("out of step"));
}

}  // namespace
}  // namespace cellbench::instruments
