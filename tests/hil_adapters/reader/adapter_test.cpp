// The bytes that go to an adapter, against FTDI's AN_108, and the choice of an adapter.
#include <algorithm>

#include "hil_adapters/ftdi/mpsse_spi.hpp"
#include "hil_adapters/ftdi/url.hpp"
#include "tests/support/support.hpp"

namespace cellbench::ftdi {
namespace {

using Catch::Contains;
using testing::code_of;
using testing::error_of;
using testing::hex;

struct ScriptedLink final : bus::MpsseLink {
  bus::FtdiChip chip = bus::FtdiChip::ft232h;
  Bytes sync_answer = hex("FA AA");
  Bytes answer = Bytes(16);
  bool stalled = false;
  int restarts = 0;
  std::vector<std::string> written;
  Duration last_timeout{};

  bus::AdapterIdentity identity() const override { return {chip, 1, "", "", ""}; }
  void restart() override { ++restarts; }
  void transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) override {
    if (stalled) fail(errors::adapter_timeout, "stalled");
    written.push_back(to_hex(commands, " "));
    last_timeout = timeout;
    std::copy_n((commands[0] == 0xAA ? sync_answer : answer).begin(), reply.size(), reply.begin());
  }
};

struct ScriptedAdapter {
  ScriptedLink link;
  bus::VirtualClock clock;
  bus::Ledger ledger;
  bus::SpiBatch batch;

  std::string opening(const SpiSettings& settings) {
    return code_of([&] { const MpsseSpi spi(link, clock, ledger, settings); });
  }
};

TEST_CASE_METHOD(ScriptedAdapter, "a batch is one round trip, and chip select leaves other pins alone") {
  MpsseSpi spi(link, clock, ledger, {1'000'000, {}});
  CHECK(link.written == std::vector<std::string>{"AA 87", "85 8A 97 8D 86 1D 00 80 18 1B 81 87"});

  batch.set_power_down(false);
  batch.write({0x00, 0x07});
  batch.wait(81us);
  const std::size_t version = batch.transfer(hex("FF 00"));
  const std::size_t irq = batch.read_irq();
  link.answer = hex("55 1A 28");
  spi.run(batch);
  CHECK(link.written.back() ==
        "80 08 1B 80 00 1B 11 01 00 00 07 80 08 1B 80 08 1B 8F 0A 00 "
        "80 00 1B 31 01 00 FF 00 80 08 1B 80 08 1B 81 87");
  CHECK(batch.received()[version + 1] == 0x1A);
  CHECK(batch.received()[irq] == 1);
  CHECK(ledger.usb_round_trips == 3);
}

TEST_CASE_METHOD(ScriptedAdapter, "a long wait is split, and extends the deadline") {
  MpsseSpi spi(link, clock, ledger, {458, {}});
  batch.wait(1500s);
  spi.run(batch);
  CHECK_THAT(link.written.back(), Catch::StartsWith("8F FF FF 8F "));
  CHECK(link.last_timeout > 1500s);
}

TEST_CASE_METHOD(ScriptedAdapter, "the engine is restarted after a failure, and its FIFO never overfilled") {
  MpsseSpi spi(link, clock, ledger, {7'000'000, {}});
  CHECK(spi.abilities().clock_hz == 6'000'000);
  batch.write({0});
  link.stalled = true;
  CHECK(code_of([&] { spi.run(batch); }) == "adapter_timeout");
  link.stalled = false;
  spi.run(batch);
  CHECK(link.restarts == 2);

  batch.transfer(Bytes(1024));
  CHECK(code_of([&] { spi.run(batch); }) == "internal_error");
}

TEST_CASE_METHOD(ScriptedAdapter, "bad pins and clocks are refused before the adapter is touched") {
  link.chip = bus::FtdiChip::ft4232h;
  CHECK(opening({.pins = {.chip_select = 4}}) == "bad_adapter_setting");
  CHECK(opening({.pins = {.chip_select = 2}}) == "bad_adapter_setting");
  CHECK(opening({.pins = {.power_down = parse_pin("AC0")}}) == "bad_adapter_setting");
  CHECK(opening({0, {}}) == "bad_adapter_setting");
  CHECK(link.restarts == 0);
  link.sync_answer = hex("00 00");
  CHECK(opening({}) == "adapter_out_of_sync");
}

TEST_CASE("adapter URLs are read as pyftdi reads them") {
  const AdapterUrl url = parse_url("ftdi://ftdi:2232h:FT1ab/2");
  CHECK((url.product == 0x6010 && url.serial == "FT1ab" && url.channel == 2));
  CHECK(!parse_url("ftdi:///1").product);
  CHECK(parse_url("ftdi://0x403:ft4232h:2/1").index == 1U);
  CHECK(parse_url("ftdi://::1:1f/1").place == UsbPlace{1, 31});
  for (const char* text : {"", "ftdi://", "ftdi://ftdi:232h", "ftdi://ftdi:232h/2", "ftdi://ftdi:4232h/3",
                           "ftdi://ftdi:232r/1", "ftdi://acme:232h/1", "ftdi://::x:y/1", "/dev/ttyUSB0"}) {
    CHECK(code_of([&] { parse_url(text); }) == "bad_adapter_url");
  }
}

TEST_CASE("an adapter is chosen by serial number, or the reason is given") {
  using Access = AdapterListing::Access;
  std::vector<AdapterListing> adapters;
  const auto choosing = [&](const char* url) {
    return error_of([&] { choose_adapter(parse_url(url), adapters); });
  };
  CHECK_THAT(choosing("ftdi:///1"), Contains("no_adapter") && Contains("cable"));

  adapters.push_back({ftdi_vendor, 0x6010, 0x0700, {1, 2}, {}, Access::granted, "", "", "ONE"});
  adapters.push_back({ftdi_vendor, 0x6010, 0x0500, {1, 3}, {}, Access::granted, "", "", "OLD"});
  CHECK_THAT(choosing("ftdi://ftdi:2232h:TWO/1"), Contains("no_adapter") && Contains("2232h:ONE/1"));
  CHECK_THAT(choosing("ftdi://ftdi:2232h:OLD/1"), Contains("no_adapter") && Contains("0500"));
  CHECK_THAT(choosing("ftdi://ftdi:2232h/1"), Contains("adapter_ambiguous"));

  adapters.insert(adapters.begin(), {ftdi_vendor, 0x6010, 0x0700, {1, 1}, {}, Access::denied, "", "", ""});
  CHECK(choose_adapter(parse_url("ftdi://ftdi:2232h:ONE/1"), adapters) == 1);
  CHECK_THAT(choosing("ftdi://ftdi:2232h:TWO/1"),
             Contains("no_permission") && Contains("/dev/bus/usb/001/001"));
}

}  // namespace
}  // namespace cellbench::ftdi
