// A temperature chamber behind a Watlow F4 or F4T.
#include <bit>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/virtual/instruments/climate.hpp"
#include "hil_adapters/virtual/instruments/modbus_twin.hpp"
#include "hil_adapters/virtual/instruments/models.hpp"

namespace cellbench::sim {
namespace watlow {
namespace {

constexpr double coldest_c = -73, hottest_c = 175;
constexpr double ramp_k_per_s = 3.0 / 60, drift_k_per_s = 0.5 / 60;
constexpr Duration part_lag = 120s;
/// The F4's temperatures have one decimal.
constexpr double f4_scale = 10;

class Chamber final : public ModbusTwin {
 public:
  Chamber(TwinSetup setup, TwinSetup::Map map, std::shared_ptr<LabWorld> world)
      : ModbusTwin(setup), setup_(std::move(setup)), world_(std::move(world)) {
    world_->climate().add_chamber();
    world_->climate().add_body({}, part_lag);
    if (map == TwinSetup::Map::map2) {
      add_f4_registers();
    } else {
      add_f4t_registers(map == TwinSetup::Map::cascade);
    }
  }

 private:
  /// A parameter takes one register as a signed integer, or two as a float.
  struct Parameter {
    unsigned address;
    unsigned size;
    std::function<double(Duration)> get;
    /// It is empty if the parameter is read-only, and returns false for a value that it does not take.
    std::function<bool(double)> set;
  };

  void add_f4_registers() {
    add_temperature(100, 1, [this](Duration now) { return world_->climate().air_c(now); });
    add_constant(101, 0);
    add_set_point(300, 1);
    add_constant(606, 1);
    add_switch(901, setup_.fahrenheit, 1, 0);
    add_switch(2000, event_, 0, 1);
  }

  void add_f4t_registers(bool cascade) {
    constexpr double celsius = 15, fahrenheit = 30, off = 62, on = 63;
    const auto air = [this](Duration now) { return world_->climate().air_c(now); };
    const bool is_tcp = setup_.framing == TwinSetup::Framing::tcp;
    add_set_point(cascade ? 4042 : 2782, 2);
    // The model's air keeps to the ramp exactly, so the ramping set point is its temperature.
    add_temperature(cascade ? 4190 : 2810, 2, air);
    add_temperature(cascade ? 4182 : 2820, 2, air);
    add_temperature(27586, 2, air);
    if (cascade)
      add_temperature(4180, 2, [this](Duration now) { return world_->climate().body_c(now, part_lag); });
    // The other port and the display have units of their own, and the twin makes them the wrong ones.
    add_switch(is_tcp ? 6730 : 14080, setup_.fahrenheit, celsius, fahrenheit);
    add_constant(is_tcp ? 14080 : 6730, setup_.fahrenheit ? celsius : fahrenheit);
    add_constant(1328, setup_.fahrenheit ? celsius : fahrenheit);
    add_switch(16594, event_, off, on);
  }

  void add_constant(unsigned address, double value) {
    parameters_.push_back({address, 1, [value](Duration) { return value; }, nullptr});
  }

  void add_switch(unsigned address, bool& flag, double cleared, double set) {
    parameters_.push_back({address, 1, [&flag, cleared, set](Duration) { return flag ? set : cleared; },
                           [&flag, cleared, set](double value) {
                             if (value != cleared && value != set) return false;
                             flag = value == set;
                             return true;
                           }});
  }

  void add_temperature(unsigned address, unsigned size, std::function<double(Duration)> celsius) {
    const auto get = [this, size, celsius = std::move(celsius)](Duration now) {
      return (setup_.fahrenheit ? celsius(now) * 1.8 + 32 : celsius(now)) * (size == 1 ? f4_scale : 1);
    };
    parameters_.push_back({address, size, get, nullptr});
  }

  void add_set_point(unsigned address, unsigned size) {
    add_temperature(address, size, [this](Duration) { return set_point_c_; });
    parameters_.back().set = [this, size](double value) {
      const double degrees = value / (size == 1 ? f4_scale : 1);
      const double celsius = setup_.fahrenheit ? (degrees - 32) / 1.8 : degrees;
      if (std::isnan(celsius) || celsius < coldest_c || celsius > hottest_c) return false;
      set_point_c_ = celsius;
      return true;
    };
  }

  std::optional<std::uint16_t> load(Duration now, unsigned address) override {
    const Parameter* const parameter = find_where(parameters_, [&](const Parameter& each) {
      return address >= each.address && address < each.address + each.size;
    });
    if (parameter == nullptr) return std::nullopt;
    if (parameter->size == 1) return static_cast<std::uint16_t>(std::lround(parameter->get(now)));
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(parameter->get(now)));
    return static_cast<std::uint16_t>((address == parameter->address) == setup_.low_word_first ? bits
                                                                                               : bits >> 16);
  }

  /// A write must hold one whole parameter.
  Exception store(Duration now, unsigned first, std::span<const std::uint16_t> words) override {
    const Parameter* const parameter = find_item(parameters_, first, &Parameter::address);
    if (parameter == nullptr || !parameter->set || words.size() != parameter->size) return Exception::address;
    double value = static_cast<std::int16_t>(words[0]);
    if (words.size() == 2) {
      const std::size_t low = setup_.low_word_first ? 0 : 1;
      value = std::bit_cast<float>(std::uint32_t{words[1 - low]} << 16 | words[low]);
    }
    if (!parameter->set(value)) return Exception::value;
    const bool runs = event_ || !setup_.needs_event;
    world_->climate().steer(now, runs ? set_point_c_ : Climate::room_c, runs ? ramp_k_per_s : drift_k_per_s);
    return Exception::none;
  }

  TwinSetup setup_;
  std::shared_ptr<LabWorld> world_;
  std::vector<Parameter> parameters_;
  double set_point_c_ = Climate::room_c;
  bool event_ = false;
};

}  // namespace
}  // namespace watlow

std::unique_ptr<Twin> make_f4(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<watlow::Chamber>(setup, TwinSetup::Map::map2, std::move(world));
}

std::unique_ptr<Twin> make_f4t(const TwinSetup& setup, std::shared_ptr<LabWorld> world) {
  return std::make_unique<watlow::Chamber>(setup, setup.map, std::move(world));
}

}  // namespace cellbench::sim
