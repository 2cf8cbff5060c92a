#include <catch2/catch.hpp>

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <string>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/text.hpp"
#include "hil_adapters/virtual/instruments/climate.hpp"
#include "hil_adapters/virtual/instruments/reader_draw.hpp"
#include "hil_adapters/virtual/instruments/twin.hpp"

namespace cellbench::sim {
namespace {

struct Lab {
  std::shared_ptr<LabWorld> world = std::make_shared<LabWorld>();
  Duration now{};
};

/// The host's end of a twin's cable.
struct Cable {
  Cable(Lab& own_lab, const TwinSetup& setup) : lab(own_lab), twin(make_twin(setup, lab.world)) {}

  void send(const std::string& line) {
    Bytes bytes(line.begin(), line.end());
    bytes.push_back('\n');
    twin->write(lab.now, bytes);
  }
  Bytes drain() {
    Bytes all;
    while (const auto due = twin->next_due()) append(all, twin->read(lab.now = std::max(lab.now, *due)));
    return all;
  }
  std::string ask(const std::string& line) {
    send(line);
    const Bytes reply = drain();
    return {reply.begin(), reply.end()};
  }
  void send_hex(std::string_view hex) { twin->write(lab.now, parse_hex(hex).value()); }
  std::string exchange(std::string_view hex) {
    send_hex(hex);
    return to_hex(drain(), " ");
  }

  Lab& lab;
  std::unique_ptr<Twin> twin;
};

/// This reads a profiler's samples by the kit's published formula.
struct ProfilerHost {
  explicit ProfilerHost(Cable& cable) {
    cable.send_hex("19");
    const Bytes bytes = cable.drain();
    const std::string text(bytes.begin(), bytes.end());
    REQUIRE(text.ends_with("END\n"));
    for (const std::string_view line : split(text, '\n')) {
      if (const std::size_t colon = line.find(':'); colon != std::string_view::npos)
        keys[std::string(line.substr(0, colon))] = std::stod(std::string(line.substr(colon + 1)));
    }
    REQUIRE(keys["R0"] == 0);
    REQUIRE(std::isnan(keys["O1"]));
    keys["R0"] = 1031.64;
    keys["O1"] = 0;
  }

  double mean_amperes(const Bytes& samples) {
    double sum = 0;
    for (std::size_t at = 0; at < samples.size(); at += 4) {
      const int low = samples[at] | samples[at + 1] << 8 | (samples[at + 2] & 1) << 16;
      const auto key = [&](const std::string& name) { return keys.at(name + std::to_string(low >> 14)); };
      const double x = (4 * (low & 0x3FFF) - key("O")) * 1.8 / 163840 / key("R");
      sum += key("UG") * (x * (key("GS") * x + key("GI")) + key("S") * keys.at("VDD") / 1000 + key("I"));
    }
    return 4 * sum / static_cast<double>(samples.size());
  }

  std::map<std::string, double> keys;
};

TEST_CASE("the air ramps and a body lags, as a numerical integration has it") {
  Climate climate;
  climate.add_body({}, 45s);
  double air = Climate::room_c, body = air;
  Duration now{};
  for (const auto& [target, seconds] : {std::pair{85.0, 300}, {-40.0, 200}, {27.0, 400}}) {
    climate.steer(now, target, 0.05);
    for (int step = 0; step < 100 * seconds; ++step, now += 10ms) {
      air += std::clamp(target - air, -0.0005, 0.0005);
      body += (air - body) * 0.01 / 45;
    }
    CHECK(climate.air_c(now) == Approx(air).margin(1e-6));
    CHECK(climate.body_c(now, 45s) == Approx(body).margin(2e-3));
  }
}

TEST_CASE("the meter follows the chamber, or a temperature that is handed in") {
  Lab lab;
  Cable meter(lab, {"keysight-34461a"});
  Cable chamber(lab, {.model = "watlow-f4t", .fahrenheit = false});
  CHECK(chamber.exchange("00 01 00 00 00 0B 01 10 0A DE 00 02 04 00 00 C1 CC") ==
        "00 01 00 00 00 06 01 10 0A DE 00 02");
  meter.send("CONF:TEMP FRTD,85;:TEMP:TRAN:FRTD:RES 100;:UNIT:TEMP C");
  lab.now = 10min;
  CHECK(std::stod(meter.ask("READ?")) == Approx(25 - 30 + 2.25).margin(0.05));
  lab.now = 1000h;
  CHECK(std::stod(meter.ask("READ?")) == Approx(-25.5).margin(0.02));
  CHECK(std::stod(meter.ask("MEAS:TEMP? RTD,85")) == Approx(-25.5 + 1.04).margin(0.02));
  lab.world->follow(lab.now, 60);
  CHECK(std::stod(meter.ask("UNIT:TEMP F;:MEAS:TEMP?")) == Approx(140).margin(0.02));
}

TEST_CASE("a bad query gets silence, and the error queue overflows at 20") {
  Lab lab;
  Cable meter(lab, {"keysight-34461a"});
  for (const char* bad : {"MEASU:VOLT?", "READ? 1", "CONF:VOLT:DC 10;READ?"}) CHECK(meter.ask(bad).empty());
  for (int i = 0; i < 30; ++i) meter.send("VOLT:DC:NPLC 1000");
  CHECK(meter.ask("syst:err?") == "-113,\"Undefined header\"\n");
  for (int i = 0; i < 18; ++i) CHECK(meter.ask("SYSTem:ERRor:NEXT?").starts_with('-'));
  CHECK(meter.ask("SYST:ERR?") == "-350,\"Queue overflow\"\n");
  CHECK(meter.ask("SYST:ERR?") == "+0,\"No error\"\n");
}

TEST_CASE("a late reply answers the next query, unless the host reconnects") {
  Lab lab;
  Cable meter(lab, {"keysight-34461a"});
  meter.send("*RST;*OPC?");
  CHECK(meter.twin->read(lab.now = 5s).empty());
  CHECK(meter.ask("*IDN?").starts_with("1\nKeysight"));
  meter.send("VOLT:DC:NPLC 100;:SAMP:COUN 2;:READ?");
  CHECK(to_seconds(meter.twin->next_due().value()) == Approx(10 + 2 * 2).margin(0.01));
  meter.twin->disconnect(lab.now);
  CHECK(meter.ask("*IDN?").starts_with("Keysight"));
}

TEST_CASE("a supply drives its load, and the meter overloads without an error") {
  Lab lab;
  Cable meter(lab, {"keysight-34461a"});
  Cable rigol(lab, {"rigol-dp832"});
  rigol.send(":INST:NSEL 1;:SOUR:VOLT 5;CURR 0.1;:OUTP ON");
  CHECK(rigol.ask(":APPL? CH1") == "CH1:30V/3A,5.000,0.100\n");
  CHECK(rigol.ask(":MEAS:ALL? CH1") == "5.0000,0.0500,0.250\n");
  CHECK(std::stod(meter.ask("MEAS:CURR:DC?")) == Approx(0.05).margin(1e-5));
  CHECK(meter.ask("MEAS:VOLT:DC? 1;:SYST:ERR?") == "+9.90000000E+37;+0,\"No error\"\n");
  CHECK(rigol.ask(":SOUR:CURR 0.02;:MEAS:VOLT?;:OUTP?") == "2.0000;ON\n");

  Cable keysight(lab, {"keysight-e36313a"});
  keysight.send("VOLT 7,(@1)");
  CHECK(keysight.ask("SYST:ERR?") == "-222,\"Data out of range\"\n");
  keysight.send("VOLT 7,(@2);:OUTP 1,(@2,3)");
  CHECK(keysight.ask("OUTP? (@1:3)") == "0,1,1\n");
  CHECK(keysight.ask("MEAS:CURR? (@2)") == "+7.00000000E-02\n");
}

TEST_CASE("the Siglent needs its pauses, and hangs after *SAV") {
  Lab lab;
  Cable supply(lab, {"siglent-spd3303x"});
  supply.send("CH1:VOLT 3.7");
  lab.now += 19ms;
  supply.send("OUTP CH1,ON");
  CHECK(lab.world->violations().contains("instrument_pause"));
  lab.now += 20ms;
  supply.send("OUTP CH2,ON");
  lab.now += 20ms;
  CHECK(supply.ask("SYST:STAT?") == "0x0024\r\n");
  CHECK(lab.now >= 159ms);
  CHECK(supply.ask("CH1:VOLT?") == "3.700\r\n");
  for (const char* none : {"0 No Error\r\n", "+0, No error\r\n", "\r\n"})
    CHECK(supply.ask("SYST:ERR?") == none);
  supply.send("*SAV 1");
  lab.now += 21ms;
  CHECK(supply.ask("*IDN?").empty());
  lab.now += 1h;
  CHECK(supply.ask("*IDN?").empty());
}

TEST_CASE("an F4 answers RTU frames at 9600 baud, and only good ones for its address") {
  Lab lab;
  Cable chamber(lab, {.model = "watlow-f4", .framing = TwinSetup::Framing::rtu, .fahrenheit = false});
  lab.world->follow({}, -25.5);
  CHECK(chamber.exchange("01 03 00 64 00 01 C5 D5") == "01 03 02 FF 01 38 74");
  CHECK(to_ms(lab.now) == Approx((8 + 3.5 + 7) * 10 / 9.6).margin(0.3));
  CHECK(chamber.exchange("01 03 00 64 00 01 C5 D4").empty());
  Cable other(lab, {.model = "watlow-f4", .framing = TwinSetup::Framing::rtu, .modbus_address = 2});
  CHECK(other.exchange("01 03 00 64 00 01 C5 D5").empty());
}

TEST_CASE("an F4T speaks Fahrenheit, has only its own map, and may wait for event 1") {
  Lab lab;
  Cable chamber(lab, {.model = "watlow-f4t", .map = TwinSetup::Map::cascade, .needs_event = true});
  const auto read = [&](const std::string& what) {
    return chamber.exchange("00 01 00 00 00 06 01 03 " + what).substr(21);
  };
  CHECK(read("1A 4A 00 01") == "03 02 00 1E");
  CHECK(read("0A DE 00 02") == "83 02");
  CHECK(
      chamber.exchange("00 01 00 00 00 0B 01 10 0F CA 00 02 04 00 00 44 00").ends_with("90 03"));  // 512 degF
  CHECK(
      chamber.exchange("00 01 00 00 00 0B 01 10 0F CA 00 02 04 00 00 43 39").ends_with("00 02"));  // 185 degF
  lab.now += 5h;
  CHECK(read("10 54 00 02") == "03 04 00 00 42 9A");  // 77 degF
  chamber.exchange("00 01 00 00 00 06 01 06 40 D2 00 3F");
  lab.now += 5h;
  CHECK(read("10 54 00 02") == "03 04 00 00 43 39");
}

TEST_CASE("the profiler's samples give the reader's current in every range") {
  const double amperes = GENERATE(20e-6, 400e-6, 9e-3, 0.05, 0.3);
  Lab lab;
  Cable kit(lab, {"ppk2"});
  kit.send_hex("11 01 0D 0C E4 0C 01");
  ProfilerHost host(kit);
  lab.world->reader_draw().change(lab.now, amperes);
  lab.now += 1000h;
  CHECK_FALSE(kit.twin->next_due());
  kit.send_hex("06");
  lab.world->reader_draw().pulse(lab.now + 2ms, lab.now + 7ms, amperes);
  Bytes samples = kit.twin->read(lab.now += 5ms);
  CHECK(samples.size() % 4 != 0);
  lab.now += 5ms;
  kit.send_hex("07");
  append(samples, kit.drain());
  REQUIRE(samples.size() == 4000);
  CHECK(host.mean_amperes(samples) == Approx(1.5 * amperes).epsilon(1e-4));
  CHECK((samples[3998] >> 2) == ((samples[2] >> 2) + 999) % 64);
  CHECK(lab.world->violations().empty());
}

TEST_CASE("no bytes upset a twin") {
  const std::array<std::string, 16> pieces{"\n", ";",  ":",    "?",    " ",    ",",    "(@",   ")",
                                           "1",  "ch", "VOLT", "OUTP", "MEAS", "CONF", "APPL", "*IDN?\n"};
  SeededRandom random(7);
  for (const std::string_view model : twin_models()) {
    for (const auto framing : {TwinSetup::Framing::tcp, TwinSetup::Framing::rtu}) {
      Lab lab;
      Cable cable(lab, {.model = std::string(model), .framing = framing});
      for (int round = 0; round < 300; ++round, lab.now += 1ms) {
        Bytes bytes{0, 0, 0, 0, 0, static_cast<std::uint8_t>(random.below(12)), 1};
        bytes.resize(random.below(2) * bytes.size());
        for (std::uint64_t left = random.below(8); left > 0; --left) {
          const std::string& piece = pieces.at(random.below(pieces.size()));
          bytes.insert(bytes.end(), piece.begin(), piece.end());
          if (random.below(4) == 0) bytes.push_back(static_cast<std::uint8_t>(random.below(18)));
        }
        REQUIRE_NOTHROW(cable.twin->write(lab.now, bytes));
      }
    }
  }
  CHECK_THROWS_AS(make_twin({"toaster"}, std::make_shared<LabWorld>()), Error);
}

}  // namespace
}  // namespace cellbench::sim
