// A Keysight 34461A, with a Pt100 in the chamber and its leads on the supply.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/virtual/instruments/climate.hpp"
#include "hil_adapters/virtual/instruments/models.hpp"
#include "hil_adapters/virtual/instruments/scpi_twin.hpp"

namespace cellbench::sim {
namespace dmm {
namespace {

constexpr std::array volt_ranges{0.1, 1.0, 10.0, 100.0, 1000.0};
constexpr std::array ampere_ranges{1e-4, 1e-3, 1e-2, 0.1, 1.0, 3.0};
constexpr std::array line_cycles{0.02, 0.2, 1.0, 10.0, 100.0};
constexpr Duration line_period = 20ms;
constexpr double over_range = 1.2;
constexpr double overload = 9.9e37;
constexpr double samples_max = 10'000;
constexpr double resolution = 1e-6;  // Of the range.

constexpr Duration probe_lag = 45s;
constexpr double probe_ohm = 100;
constexpr double probe_alpha = 0.00385;
constexpr double lead_ohm = 0.4;
constexpr double probe_noise_k = 0.002;

/// A meter rounds a setting up to the next of its steps.
double next_step(const ScpiParameters& given, std::span<const double> steps) {
  return *std::ranges::lower_bound(steps, given.number(0, 0, steps.back()));
}

std::string number_text(double value) { return fmt::format("{:+.8E}", value); }

class Meter final : public ScpiTwin {
 public:
  Meter(const TwinSetup& setup, std::shared_ptr<LabWorld> lab)
      : ScpiTwin({"Keysight Technologies,34461A,VIRTUAL1,A.03.01-virtual"}, setup, std::move(lab)),
        random_(world().seed(), "34461A noise") {
    world().climate().add_body({}, probe_lag);
    add_function(Function::volts, "[VOLTage]:[DC]", "VOLTage:[DC]");
    add_function(Function::amperes, "CURRent:[DC]", "CURRent:[DC]");
    add_function(Function::temperature, "TEMPerature", "TEMPerature");
    add_temperature_settings();
    on_query("CONFigure", 0, [this](const ScpiParameters&) { return configuration(); });
    on_command("SAMPle:COUNt", 1, [this](const ScpiParameters& given) {
      state_.samples = static_cast<int>(given.number(0, 1, samples_max));
    });
    on_query("SAMPle:COUNt", 0,
             [this](const ScpiParameters&) { return fmt::format("{:+}", state_.samples); });
    on_query("READ", 0, [this](const ScpiParameters&) { return take_readings(); });
    on_command("INITiate:[IMMediate]", 0, [this](const ScpiParameters&) { take_readings(); });
    on_command("ABORt", 0, [](const ScpiParameters&) {});
    on_query("FETCh", 0, [this](const ScpiParameters&) {
      if (state_.readings.empty()) throw ScpiRefusal(scpi_refusal::stale);
      return state_.readings;
    });
  }

 private:
  enum class Function : std::uint8_t { volts, amperes, temperature };
  enum class Probe : std::uint8_t { four_wire, two_wire, thermistor };

  struct Settings {
    double range = 0;  ///< It is 0 for automatic ranging.
    double cycles = 10;
  };
  struct State {
    Function function = Function::volts;
    std::array<Settings, 3> settings;
    int samples = 1;
    Probe probe = Probe::four_wire;
    double reference_ohm = probe_ohm;
    char unit = 'c';
    std::string readings;
  };

  void reset() override { state_ = {}; }
  Settings& settings(Function function) { return state_.settings.at(static_cast<std::size_t>(function)); }
  static std::span<const double> ranges(Function function) {
    return function == Function::volts ? std::span<const double>(volt_ranges) : ampere_ranges;
  }

  void add_function(Function function, const std::string& name, const std::string& sense) {
    const std::size_t parameters_max = function == Function::temperature ? 4 : 2;
    on_command("CONFigure:" + name, parameters_max,
               [this, function](const ScpiParameters& given) { configure(function, given); });
    on_query("MEASure:" + name, parameters_max, [this, function](const ScpiParameters& given) {
      configure(function, given);
      return take_readings();
    });
    on_command("[SENSe]:" + sense + ":NPLCycles", 1, [this, function](const ScpiParameters& given) {
      settings(function).cycles = next_step(given, line_cycles);
    });
    on_query("[SENSe]:" + sense + ":NPLCycles", 0,
             [this, function](const ScpiParameters&) { return number_text(settings(function).cycles); });
    if (function == Function::temperature) return;
    on_command("[SENSe]:" + sense + ":RANGe", 1, [this, function](const ScpiParameters& given) {
      settings(function).range = next_step(given, ranges(function));
    });
  }

  void add_temperature_settings() {
    for (const std::string wires : {"FRTD", "RTD"}) {
      on_command("[SENSe]:TEMPerature:TRANsducer:" + wires + ":RESistance:[REFerence]", 1,
                 [this](const ScpiParameters& given) { state_.reference_ohm = given.number(0, 80, 120); });
    }
    on_command("UNIT:TEMPerature", 1, [this](const ScpiParameters& given) {
      const std::string& unit = given.word(0);
      if (unit != "c" && unit != "f" && unit != "k") throw ScpiRefusal(scpi_refusal::illegal_value);
      state_.unit = unit.front();
    });
    on_query("UNIT:TEMPerature", 0, [this](const ScpiParameters&) {
      return state_.unit == 'c' ? "C" : state_.unit == 'f' ? "F" : "K";
    });
  }

  static Probe probe_of(const ScpiParameters& given) {
    if (given.is(0, "THERmistor") || given.is(0, "FTHermistor")) return Probe::thermistor;
    if (given.has(1) && !given.is(1, "DEFault")) given.number(1, 85, 85);
    if (given.is(0, "RTD")) return Probe::two_wire;
    if (!given.has(0) || given.is(0, "FRTD") || given.is(0, "DEFault")) return Probe::four_wire;
    throw ScpiRefusal(scpi_refusal::illegal_value);
  }

  /// This also undoes the integration time and the sample count.
  void configure(Function function, const ScpiParameters& given) {
    Settings fresh;
    if (function == Function::temperature) {
      state_.probe = probe_of(given);
    } else if (given.has(0) && !given.is(0, "AUTO") && !given.is(0, "DEFault")) {
      fresh.range = next_step(given, ranges(function));
    }
    state_.function = function;
    settings(function) = fresh;
    state_.samples = 1;
    state_.readings.clear();
  }

  double input() const {
    const LabWorld::Output& output = world().supply_output();
    return state_.function == Function::volts ? output.volts : output.amperes;
  }

  double range() {
    if (const double fixed = settings(state_.function).range; fixed > 0) return fixed;
    const std::span<const double> all = ranges(state_.function);
    const double* fitting = find_where(all, [this](double each) { return input() <= each * over_range; });
    return fitting != nullptr ? *fitting : all.back();
  }

  std::string configuration() {
    if (state_.function != Function::temperature) {
      return fmt::format("\"{} {:+.5E},{:+.5E}\"", state_.function == Function::volts ? "VOLT" : "CURR",
                         range(), range() * resolution);
    }
    if (state_.probe == Probe::thermistor) return "\"TEMP THER,5000\"";
    return state_.probe == Probe::two_wire ? "\"TEMP RTD,85\"" : "\"TEMP FRTD,85\"";
  }

  double temperature() {
    if (state_.probe == Probe::thermistor) return overload;
    const double real = world().climate().body_c(time(), probe_lag) + probe_noise_k * random_.normal();
    const double ohm =
        probe_ohm * (1 + probe_alpha * real) + (state_.probe == Probe::two_wire ? lead_ohm : 0);
    const double celsius = (ohm / state_.reference_ohm - 1) / probe_alpha;
    return state_.unit == 'c' ? celsius : state_.unit == 'f' ? celsius * 1.8 + 32 : celsius + 273.15;
  }

  /// An overload leaves no trace in the error queue.
  double reading() {
    if (state_.function == Function::temperature) return temperature();
    return input() > range() * over_range ? overload : input() + range() * resolution * random_.normal();
  }

  std::string take_readings() {
    state_.readings.clear();
    for (int sample = 0; sample < state_.samples; ++sample) {
      work_for(from_seconds(settings(state_.function).cycles * to_seconds(line_period)));
      state_.readings += (sample == 0 ? "" : ",") + number_text(reading());
    }
    return state_.readings;
  }

  SeededRandom random_;
  State state_;
};

}  // namespace
}  // namespace dmm

std::unique_ptr<Twin> make_34461a(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<dmm::Meter>(setup, std::move(world));
}

}  // namespace cellbench::sim
