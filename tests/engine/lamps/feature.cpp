#include "feature.hpp"

#include "daemon/engine/feature.hpp"

namespace cellbench::lamps {
namespace {

using namespace steps;

class Lamp final : public bench::Device {
 public:
  static constexpr std::string_view interface = "lamp";

  explicit Lamp(const bench::DeviceEntry& entry) : Device(entry), socket_(entry.address().text()) {}

  /// Returns the current.
  double light(double volts) {
    sockets()[socket_] = volts;
    return volts / entry().keys["ohms"].number();
  }

  reports::Source source() const override { return reports::Source::virtual_bench; }
  reports::KeyValues identity() const override { return {{"socket", socket_}}; }
  void make_safe() override {
    if (socket_ == "rusty") fail(stuck, "the lamp stays on.");
    light(0);
  }

 private:
  std::string socket_;
};

bench::Driver lamp_driver() {
  return {
      .keys = schema::object("filament", "A lamp with a filament.",
                             {schema::text("at", "Its socket.").required(),
                              schema::number("ohms", "Its resistance.", 1, 1000).with_default("100")}),
      .interface = std::string(Lamp::interface),
      .noun = "lamp",
      .describe =
          [](const bench::DeviceEntry&, const bench::BenchFile&) {
            return bench::DeviceTraits{.time = bench::DeviceTraits::Time::simulated};
          },
      .open = [](const bench::DeviceEntry& entry, bench::Bench&) { return std::make_unique<Lamp>(entry); }};
}

bench::Section mains_section() {
  return {.field = schema::quantity("mains", "What the lamps get.", Dimension::voltage).with_default("10 V"),
          .in_scenarios = true};
}

StepType light_step() {
  return {.name = "light",
          .summary = "Turns a lamp on.",
          .metrics = {{"current", "A", "What it draws."}},
          .required = {"lamp"},
          .run = [](StepContext& step) {
            const double current = step.device<Lamp>().light(step.bench().file()["mains"].number());
            step.metric("current").add(0, current);
          }};
}

}  // namespace

std::map<std::string, double>& sockets() {
  static std::map<std::string, double> volts;
  return volts;
}

void add_lamps(engine::Catalogue& catalogue) {
  catalogue.drivers.push_back(lamp_driver());
  catalogue.sections.push_back(mains_section());
  catalogue.add_steps({light_step()}, {"lamp"});
}

}  // namespace cellbench::lamps
