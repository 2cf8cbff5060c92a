// The virtual adapter, reader and field, driven by raw MPSSE bytes as the data sheets give them.
#include <fstream>
#include <nlohmann/json.hpp>

#include "hil_adapters/virtual/bench.hpp"
#include "hil_adapters/virtual/field/field.hpp"
#include "tests/support/support.hpp"

namespace cellbench::sim {
namespace {

using testing::code_of;
using testing::hex;

/// Notes the frames on the air, and can put another reply in the tag's place.
struct AirProbe : AirFaults {
  bool pass_request(Duration start, Bytes& frame) override {
    request_start = start;
    request = frame;
    if (substitute) frame = hex("26 01 00 F6 0A");
    return true;
  }
  bool pass_reply(Reception& passing) override {
    if (substitute) passing.frame = *substitute;
    reply = passing;
    return true;
  }
  std::optional<Bytes> substitute;
  Duration request_start{};
  Bytes request;
  Reception reply;
};

/// A bench with the SPI clock at 1 MHz and the reader out of reset.
struct Rig {
  explicit Rig(const BenchSetup& setup = {}) : bench(setup, clock) {
    bench.field().set_faults(&air);
    bench.link().restart();
    send("8A 97 8D 86 1D 00 80 08 1B 81 87", 1);
    clock.sleep_for(2ms);
  }
  std::string send(const std::string& commands, std::size_t reply_size) {
    Bytes reply(reply_size);
    bench.link().transact(hex(commands), reply, 2s);
    return to_hex(reply, " ");
  }
  static std::string access(const std::string& data, const char* opcode = "11") {
    const std::size_t last = hex(data).size() - 1;
    return fmt::format("80 00 1B {} {:02X} {:02X} {} 80 08 1B ", opcode, last & 0xFF, last >> 8, data);
  }
  void write(const std::string& data) { send(access(data) + "81 87", 1); }
  std::string read(const std::string& addresses) {
    return send(access(addresses + " 00", "31") + "87", hex(addresses).size() + 1).substr(3);
  }
  void field_on(Duration guard = 5200us) {
    for (const char* data : {"00 00", "04 10", "0A 0A 0A", "00 0D", "10 04 C1", "1E 91 00 FF"}) write(data);
    write("50 89 10 09 0A 7B 7B 08 00 00 88 A9 0F 00 02 9C 74 12 07");
    clock.sleep_for(guard);
  }
  /// Waits on the IRQ pin for a reply or the timer.
  static std::string transceive(const std::string& request) {
    return access("00 00") + access("04 10") + access("0C 7F 7F") + access("0A " + request) +
           access("00 07") + "88 ";
  }
  /// The reply without its CRC, or "silence".
  std::string exchange(const std::string& request) {
    send(transceive(request) + "81 87", 1);
    const Bytes state = hex(read("0D 05 09"));
    if (!(state[0] & 0x04)) return "silence";
    std::string addresses;
    for (int i = 0; i < (state[1] & 3) * 256 + state[2]; ++i) addresses += "0B ";
    return addresses.empty() ? "" : read(addresses);
  }
  std::string violation() { return bench.violations().empty() ? "none" : bench.violations().list()[0].code; }

  bus::VirtualClock clock;
  AirProbe air;
  VirtualBench bench;
};

constexpr const char* default_inventory_reply = "00 00 00 03 FC 2A 58 01 04 E0";

TEST_CASE("the engine rejects bad opcodes and joins commands that span transfers") {
  Rig rig;
  CHECK(rig.send("AA 9E 87", 4) == "FA AA FA 9E");
  rig.send("84 31 02", 0);
  CHECK(rig.send("00 12 34 56 33 02 A0 87", 4) == "12 34 56 05");
  CHECK(code_of([&] { rig.bench.link(3); }) == "no_adapter");
  rig.bench.link(2).transact(hex("AA"), {}, 1s);
  CHECK(rig.violation() == "mpsse_mode");
}

TEST_CASE("delays follow the divisor, and a missing 87 costs the latency timer") {
  const auto [commands, ms] = GENERATE(table<const char*, double>({{"8F E7 03 81 87", 8.25},
                                                                   {"8B 8F E7 03 81 87", 40.25},
                                                                   {"9C E7 03 81 87", 8.25},
                                                                   {"9D E7 03 81 87", 0.25},
                                                                   {"81", 16.25}}));
  Rig rig;
  const Duration start = rig.clock.now();
  rig.send(commands, 1);
  CHECK(to_ms(rig.clock.now() - start) == Approx(ms).margin(0.002));
}

TEST_CASE("only a restart ends an unbounded wait, and it turns the field off") {
  Rig rig;
  rig.field_on();
  CHECK(code_of([&] { rig.send("88 81 87", 1); }) == "adapter_timeout");
  CHECK(rig.bench.field_on());
  rig.bench.link().restart();
  CHECK_FALSE(rig.bench.field_on());
  CHECK(rig.send("AA 87", 2) == "FA AA");
}

TEST_CASE("too long a duplex transfer deadlocks the FIFOs") {
  BenchSetup setup;
  setup.adapter.chip = bus::FtdiChip::ft232h;
  Rig rig(setup);
  CHECK(code_of([&] { rig.send("31 FF 05" + std::string(3072, '0') + "87", 1536); }) == "no error");
  CHECK(code_of([&] { rig.send("31 FF 07" + std::string(4096, '0') + "87", 2048); }) == "adapter_timeout");
  CHECK(rig.violation() == "fifo_deadlock");
}

TEST_CASE("the reader reads as real chips did") {
  Rig rig;
  CHECK(rig.read("FF 01 11 13 19") == "1A 40 10 00 00");
  rig.write("00 5F");
  CHECK(rig.read("01") == "5F");
  CHECK(rig.read("01") == "40");
  rig.field_on();
  CHECK(rig.read("05 A3 A5 BD") == "20 84 02 60");
  for (const char* data : {"0A 01 02 03 04 05 06 07", "0C 7F", "00 06"}) rig.write(data);
  rig.clock.sleep_for(1ms);
  CHECK(rig.read("0D") == "20");
  rig.clock.sleep_for(3ms);
  CHECK(rig.read("0D") == "38");
  for (const char* data : {"0C 7F", "00 07"}) rig.write(data);
  CHECK(rig.read("0D") == "2A");
  CHECK(rig.violation() == "none");
}

TEST_CASE("mistakes on the SPI bus are violations") {
  const auto [commands, code] = GENERATE(
      table<std::string, std::string>({{Rig::access("FF 00", "10"), "spi_mode"},
                                       {"86 01 00 " + Rig::access("FF 00"), "spi_clock"},
                                       {"80 00 1B 8F 00 00 ", "spi_framing"},
                                       {"80 00 18 11 00 00 FF ", "pin_direction"},
                                       {Rig::access("08 00 00"), "spi_burst"},
                                       {Rig::access("0A" + std::string(512, '0')), "reader_fifo_overflow"}}));
  Rig rig;
  rig.send(commands + "81 87", 1);
  CHECK(rig.violation() == code);
}

TEST_CASE("a wrongly set up reader gets no reply") {
  Rig rig;
  rig.field_on();
  CHECK(rig.exchange("26 01 00") == default_inventory_reply);
  CHECK(rig.exchange("24 01 00") == "silence");
  rig.clock.sleep_for(20ms);
  rig.write(GENERATE("50 81", "58 18", "5C 00", "66 CF", "66 0C", "6A 04", "6C FF", "A2 00", "BC 40"));
  CHECK(rig.exchange("26 01 00") == "silence");
}

TEST_CASE("reading past the FIFO's length is harmless unless set otherwise") {
  BenchSetup setup;
  setup.reader.empty_fifo_read = GENERATE(EmptyFifoRead::harmless, EmptyFifoRead::underflows);
  Rig rig(setup);
  rig.write("0A 42");
  CHECK(rig.read("0B 0B").starts_with("42"));
  CHECK((rig.read("09 15") == "00 00") == (setup.reader.empty_fifo_read == EmptyFifoRead::harmless));
}

TEST_CASE("cascaded timers multiply") {
  Rig rig;
  for (const char* data : {"10 00 C2", "1E 08 34 F7", "28 02 00 13"}) rig.write(data);
  const Duration start = rig.clock.now();
  rig.send(Rig::access("1C 33") + "88 81 87", 1);
  CHECK(to_ms(rig.clock.now() - start) == Approx(20.266).margin(0.002));
}

TEST_CASE("exchanges last as long as ISO 15693 has them") {
  const auto [sent, received, cycles] = GENERATE(table<std::size_t, std::size_t, int>(
      {{5, 12, 79488}, {13, 7, 91776}, {7, 259, 1099392}, {15, 259, 1132160}, {6, 259, 1095296}}));
  Rig rig;
  rig.field_on();
  rig.air.substitute = Bytes(received);
  CHECK(hex(rig.exchange(std::string(2 * (sent - 2), '0'))).size() == received - 2);
  CHECK(std::chrono::abs(rig.air.reply.end() - rig.air.request_start - carrier_cycles(cycles)) < 5ns);
}

TEST_CASE("frames and their timing match a radio capture") {
  const auto frames = nlohmann::json::parse(std::ifstream("tests/vectors/iso15693_frames.json"))["frames"];
  Rig rig;
  rig.field_on();
  int pairs = 0;
  for (std::size_t i = 0; frames.at(i).contains("start_us") && frames[i]["start_us"].is_number();
       i += 2, ++pairs) {
    const Bytes request = hex(frames[i]["hex"].get<std::string>());
    const Bytes reply = hex(frames[i + 1]["hex"].get<std::string>());
    rig.air.substitute = reply;
    CHECK(rig.exchange(to_hex(ByteView(request).first(request.size() - 2))) ==
          to_hex(ByteView(reply).first(reply.size() - 2), " "));
    CHECK(rig.air.request == request);
    CHECK(rig.read("15") == "00");
    const double captured_us = frames[i + 1]["start_us"].get<double>() - frames[i]["start_us"].get<double>();
    CHECK(to_ms(rig.air.reply.first_pulse() - rig.air.request_start) * 1000 == Approx(captured_us).margin(3));
  }
  CHECK(pairs == 5);
}

TEST_CASE("two tags collide, and bare EOFs find them in their slots") {
  BenchSetup setup;
  setup.tags.resize(2);
  setup.tags[0].tag.uid[7] = 0x01;
  setup.tags[1].tag.uid[7] = 0x02;
  setup.field.blend_collisions = GENERATE(false, true);
  Rig rig(setup);
  rig.field_on();
  CHECK(rig.exchange("26 01 00") ==
        (setup.field.blend_collisions ? "00 00 03 03 FC 2A 58 01 04 E0" : "00 00"));
  CHECK(rig.read("1B") == (setup.field.blend_collisions ? "00" : "90"));
  CHECK(rig.read("15") != "00");
  CHECK(rig.exchange("06 01 00") == "silence");
  for (const char* data : {"66 0C", "5C 00"}) rig.write(data);
  CHECK(rig.exchange("").starts_with("00 00 01"));
  CHECK(rig.exchange("").starts_with("00 00 02"));
  CHECK(rig.violation() == "none");
}

TEST_CASE("pauses that are too short are violations") {
  const auto [settings, request, code] = GENERATE(table<std::string, std::string, std::string>(
      {{Rig::access("62 88 06"), "26 01 00", "none"},
       {Rig::access("62 88 05"), "26 01 00", "t2"},
       {Rig::access("22 01"), "06 01 04 0F", "t3"},
       {Rig::access("50 81") + Rig::access("50 89"), "26 01 00", "field_reset_time"},
       {Rig::access("50 81") + "8F E7 03 " + Rig::access("50 89"), "26 01 00", "field_guard_time"}}));
  Rig rig;
  rig.field_on();
  rig.send(settings + Rig::transceive(request) + Rig::transceive(request) + "81 87", 1);
  CHECK(rig.violation() == code);
}

TEST_CASE("a tag answers from further away than it can harvest") {
  CHECK(available_power_mw(5.4) >= default_harvest_mw);
  CHECK(available_power_mw(5.41) < default_harvest_mw);
  Rig rig;
  rig.field_on();
  rig.bench.set_distance_cm(0, 10);
  CHECK(rig.exchange("26 01 00") == default_inventory_reply);
  rig.bench.set_distance_cm(0, 11);
  CHECK(rig.exchange("26 01 00") == "silence");
}

}  // namespace
}  // namespace cellbench::sim
