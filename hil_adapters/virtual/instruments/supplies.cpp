// Three bench supplies, each with a resistor on every channel.
#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"
#include "hil_adapters/virtual/instruments/models.hpp"
#include "hil_adapters/virtual/instruments/scpi_twin.hpp"

namespace cellbench::sim {
namespace psu {
namespace {

struct Channel {
  double volts_max;
  double amperes_max;
  double volts = 0;
  double amperes = amperes_max;
  bool on = false;
};

/// A channel's two settings differ only in these.
struct Level {
  const char* mnemonic;
  double Channel::* setting;
  double Channel::* max;
  double LabWorld::Output::* measured;
};
constexpr Level voltage{"VOLTage", &Channel::volts, &Channel::volts_max, &LabWorld::Output::volts};
constexpr Level current{"CURRent", &Channel::amperes, &Channel::amperes_max, &LabWorld::Output::amperes};

std::string level_header(const Level& level) {
  return fmt::format("[SOURce]:{}:[LEVel]:[IMMediate]:[AMPLitude]", level.mnemonic);
}

class Supply : public ScpiTwin {
 protected:
  Supply(Manner manner, std::vector<Channel> channels, const TwinSetup& setup, std::shared_ptr<LabWorld> lab)
      : ScpiTwin(std::move(manner), setup, std::move(lab)),
        channels_(std::move(channels)),
        load_ohm_(setup.load_ohm) {
    on_command("INSTrument:[SELect]", 1,
               [this](const ScpiParameters& given) { selected_ = index_of(given.word(0), "ch"); });
    on_query("INSTrument:[SELect]", 0,
             [this](const ScpiParameters&) { return fmt::format("CH{}", selected_ + 1); });
  }

  void add_selection_by_number() {
    on_command("INSTrument:NSELect", 1,
               [this](const ScpiParameters& given) { selected_ = index_of(given.word(0), ""); });
    on_query("INSTrument:NSELect", 0,
             [this](const ScpiParameters&) { return std::to_string(selected_ + 1); });
  }

  /// Reads a channel's number, from 1, that follows `prefix`.
  std::size_t index_of(std::string_view word, std::string_view prefix) const {
    const auto number = word.starts_with(prefix) ? whole_number<std::size_t>(word.substr(prefix.size())) : 0;
    if (!number || *number < 1 || *number > channels_.size()) throw ScpiRefusal(scpi_refusal::illegal_value);
    return *number - 1;
  }
  /// Gives the channel that a first parameter such as CH1 names, or without one the selected channel.
  std::size_t named(const ScpiParameters& given) const {
    return given.has(0) ? index_of(given.word(0), "ch") : selected_;
  }
  std::size_t selected() const { return selected_; }
  const Channel& channel(std::size_t index) const { return channels_.at(index); }

  void set(std::size_t index, const Level& level, const ScpiParameters& given, std::size_t place = 0) {
    channels_.at(index).*level.setting = given.number(place, 0, channel(index).*level.max);
    world().supply_output() = output(0);
  }
  void switch_to(std::size_t index, bool on) {
    channels_.at(index).on = on;
    world().supply_output() = output(0);
  }

  bool limits_current(std::size_t index) const {
    return channel(index).on && channel(index).volts > channel(index).amperes * load_ohm_;
  }
  LabWorld::Output output(std::size_t index) const {
    if (!channel(index).on) return {};
    const double volts = std::min(channel(index).volts, channel(index).amperes * load_ohm_);
    return {volts, volts / load_ohm_};
  }
  double watts(std::size_t index) const { return output(index).volts * output(index).amperes; }

 private:
  void reset() override {
    for (Channel& each : channels_) each = {each.volts_max, each.amperes_max};
    selected_ = 0;
    world().supply_output() = {};
  }

  std::vector<Channel> channels_;
  double load_ohm_;
  std::size_t selected_ = 0;
};

class Dp832 final : public Supply {
 public:
  Dp832(const TwinSetup& setup, std::shared_ptr<LabWorld> lab)
      : Supply({"RIGOL TECHNOLOGIES,DP832,DP8CVIRTUAL1,00.01.14"}, {{30, 3}, {30, 3}, {5, 3}}, setup,
               std::move(lab)) {
    add_selection_by_number();
    for (const Level& level : {voltage, current}) add_level(level);
    on_command("OUTPut:[STATe]", 2, [this](const ScpiParameters& given) {
      switch_to(given.has(1) ? named(given) : selected(), given.boolean(given.has(1) ? 1 : 0));
    });
    on_query("OUTPut:[STATe]", 1,
             [this](const ScpiParameters& given) { return channel(named(given)).on ? "ON" : "OFF"; });
    on_query("OUTPut:MODE", 1,
             [this](const ScpiParameters& given) { return limits_current(named(given)) ? "CC" : "CV"; });
    on_query("MEASure:POWEr:[DC]", 1,
             [this](const ScpiParameters& given) { return fmt::format("{:.3f}", watts(named(given))); });
    on_query("MEASure:ALL:[DC]", 1, [this](const ScpiParameters& given) {
      const auto [volts, amperes] = output(named(given));
      return fmt::format("{:.4f},{:.4f},{:.3f}", volts, amperes, volts * amperes);
    });
    on_command("APPLy", 3, [this](const ScpiParameters& given) {
      set(named(given), voltage, given, 1);
      if (given.has(2)) set(named(given), current, given, 2);
    });
    on_query("APPLy", 1, [this](const ScpiParameters& given) {
      const Channel& one = channel(named(given));
      return fmt::format("CH{}:{}V/{}A,{:.3f},{:.3f}", named(given) + 1, one.volts_max, one.amperes_max,
                         one.volts, one.amperes);
    });
    on_command("SYSTem:BEEPer:[STATe]", 1,
               [this](const ScpiParameters& given) { beeps_ = given.boolean(0); });
    on_query("SYSTem:BEEPer:[STATe]", 0, [this](const ScpiParameters&) { return beeps_ ? "ON" : "OFF"; });
  }

 private:
  void add_level(const Level& level) {
    on_command(level_header(level), 1,
               [this, level](const ScpiParameters& given) { set(selected(), level, given); });
    on_query(level_header(level), 0, [this, level](const ScpiParameters&) {
      return fmt::format("{:.3f}", channel(selected()).*level.setting);
    });
    on_query(fmt::format("MEASure:{}:[DC]", level.mnemonic), 1, [this, level](const ScpiParameters& given) {
      return fmt::format("{:.4f}", output(named(given)).*level.measured);
    });
  }

  std::string error_text(const ScpiRefusal& error) override {
    return fmt::format("{},\"{}\"", error.code, error.text);
  }

  bool beeps_ = true;
};

class E36313a final : public Supply {
 public:
  E36313a(const TwinSetup& setup, std::shared_ptr<LabWorld> lab)
      : Supply({"Keysight Technologies,E36313A,VIRTUAL1,2.1.0-virtual"}, {{6, 10}, {25, 2}, {25, 2}}, setup,
               std::move(lab)) {
    add_selection_by_number();
    for (const Level& level : {voltage, current}) add_level(level);
    on_command("OUTPut:[STATe]", 2, [this](const ScpiParameters& given) {
      for (const std::size_t index : listed(given, 1)) switch_to(index, given.boolean(0));
    });
    on_query("OUTPut:[STATe]", 1, [this](const ScpiParameters& given) {
      return list_text(
          listed(given, 0), [this](std::size_t index) { return channel(index).on ? "1" : "0"; }, ",");
    });
  }

 private:
  /// Reads a channel list such as (@1), (@1,3) or (@1:3).
  std::vector<std::size_t> listed(const ScpiParameters& given, std::size_t place) const {
    if (!given.has(place)) return {selected()};
    const std::string_view list = given.word(place);
    if (list.size() < 4 || !list.starts_with("(@") || !list.ends_with(')'))
      throw ScpiRefusal(scpi_refusal::syntax);
    std::vector<std::size_t> indices;
    for (const std::string_view part : split(list.substr(2, list.size() - 3), ',')) {
      const std::size_t colon = part.find(':');
      const std::size_t first = index_of(part.substr(0, colon), "");
      const std::size_t last = colon == std::string_view::npos ? first : index_of(part.substr(colon + 1), "");
      for (std::size_t index = first; index <= last; ++index) indices.push_back(index);
    }
    return indices;
  }

  void add_level(const Level& level) {
    const auto add_query = [this](const std::string& header, const auto& value_of) {
      on_query(header, 1, [this, value_of](const ScpiParameters& given) {
        return list_text(
            listed(given, 0), [&](std::size_t index) { return fmt::format("{:+.8E}", value_of(index)); },
            ",");
      });
    };
    on_command(level_header(level), 2, [this, level](const ScpiParameters& given) {
      for (const std::size_t index : listed(given, 1)) set(index, level, given);
    });
    add_query(level_header(level),
              [this, level](std::size_t index) { return channel(index).*level.setting; });
    add_query(fmt::format("MEASure:[SCALar]:{}:[DC]", level.mnemonic),
              [this, level](std::size_t index) { return output(index).*level.measured; });
  }
};

class Spd3303x final : public Supply {
 public:
  Spd3303x(const TwinSetup& setup, std::shared_ptr<LabWorld> lab)
      : Supply({"Siglent Technologies,SPD3303X,SPD3XVIRTUAL1,1.01.01.02.07R2,V3.0", "\r\n", 100ms},
               {{32, 3.2}, {32, 3.2}}, setup, std::move(lab)) {
    for (const Level& level : {voltage, current}) add_level(level);
    on_command("OUTPut", 2, [this](const ScpiParameters& given) {
      const bool on = given.boolean(1);
      // The third channel has a fixed voltage, and nothing of it can be read.
      if (given.word(0) != "ch3") switch_to(named(given), on);
    });
    on_query("MEASure:POWEr", 1,
             [this](const ScpiParameters& given) { return fmt::format("{:.3f}", watts(named(given))); });
    on_query("SYSTem:STATus", 0, [this](const ScpiParameters&) {
      constexpr unsigned independent_mode = 0x04, first_on = 0x10, first_limited = 0x01;
      unsigned status = independent_mode;
      for (const std::size_t index : {0, 1})
        status |= ((channel(index).on ? first_on : 0) | (limits_current(index) ? first_limited : 0)) << index;
      return fmt::format("0x{:04X}", status);
    });
    on_command("*SAV", 1, [this](const ScpiParameters&) { saving_until_ = time() + save_time; });
  }

 private:
  static constexpr Duration command_gap = 20ms;
  static constexpr Duration save_time = 1s;

  void add_level(const Level& level) {
    for (const std::size_t index : {0, 1}) {
      const std::string header = fmt::format("[SOURce]:CH{}:{}", index + 1, level.mnemonic);
      on_command(header, 1, [this, level, index](const ScpiParameters& given) { set(index, level, given); });
      on_query(header, 0, [this, level, index](const ScpiParameters&) {
        return fmt::format("{:.3f}", channel(index).*level.setting);
      });
    }
    on_query(fmt::format("MEASure:{}", level.mnemonic), 1, [this, level](const ScpiParameters& given) {
      return fmt::format("{:.3f}", output(named(given)).*level.measured);
    });
  }

  bool hears(Duration now, std::string_view line) override {
    if (hangs_) return false;
    if (now < saving_until_) {
      hangs_ = true;
      world().violations().add(
          now, "instrument_hung",
          "the SPD3303X got a command during *SAV, and is mute until it is switched off");
      return false;
    }
    if (const std::optional<Duration> last = std::exchange(last_line_, now);
        last && now - *last < command_gap) {
      world().violations().add(
          now, "instrument_pause",
          fmt::format("the SPD3303X lost a command that came {:.1f} ms after the last; it needs 20 ms",
                      to_ms(now - *last)));
      return false;
    }
    if (line.find(';') != std::string_view::npos) throw ScpiRefusal(scpi_refusal::syntax);
    return true;
  }

  /// Its firmware versions have three ways to say that there is no error, and the twin takes them in turn.
  std::string error_text(const ScpiRefusal& error) override {
    if (error.code != 0) return fmt::format("{} {}", error.code, error.text);
    const unsigned turn = empty_answers_++ % 3;
    return turn == 0 ? "0 No Error" : turn == 1 ? "+0, No error" : "";
  }

  std::optional<Duration> last_line_;
  Duration saving_until_ = Duration::min();
  bool hangs_ = false;
  unsigned empty_answers_ = 0;
};

}  // namespace
}  // namespace psu

std::unique_ptr<Twin> make_dp832(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<psu::Dp832>(setup, std::move(world));
}

std::unique_ptr<Twin> make_e36313a(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<psu::E36313a>(setup, std::move(world));
}

std::unique_ptr<Twin> make_spd3303x(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<psu::Spd3303x>(setup, std::move(world));
}

}  // namespace cellbench::sim
