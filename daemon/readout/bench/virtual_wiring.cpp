// The keys of `virtual` that say what hangs on which wires, and what is wrong with them.

#include <utility>

#include "daemon/readout/bench/virtual_parts.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::bench {
namespace {

engine::Schema wire_schema(std::string name, std::string help, std::vector<std::string> faults) {
  faults.insert(faults.begin(), "ok");
  return schema::choice(std::move(name), std::move(help), std::move(faults)).with_default("ok");
}

}  // namespace

engine::Schema virtual_wired_schema() {
  return schema::object(
             "wired", "What is on the wired I2C bus.",
             {virtual_sensor_schema("sensor", "A BMP180.").with_default("{}"),
              schema::integer(
                  "tag", "The tag whose wired side and VCC are connected, by its position in `tags`, from 1.",
                  1, schema::no_limit)})
      .with_default("{}");
}

sim::WiredSetup read_virtual_wired(const engine::Value& wired, std::size_t tag_count) {
  sim::WiredSetup setup{.sensor = read_virtual_sensor(wired["sensor"])};
  if (!wired.has("tag")) return setup;
  const auto position = wired["tag"].as<std::size_t>();
  if (position > tag_count)
    wired["tag"].fail(fmt::format("there is no tag {}: `tags` has {}.", position, tag_count));
  setup.tag = position - 1;
  return setup;
}

engine::Schema virtual_wiring_schema() {
  return schema::object(
             "wiring", "Mistakes in the wiring.",
             {wire_schema("miso", "The data line from the reader.", {"stuck_high", "stuck_low"}),
              wire_schema("mosi_miso", "The two data lines.", {"swapped"}),
              wire_schema("pdown", "The reader's reset.", {"stuck_high"}),
              wire_schema("chip_select", "The reader's NSS.", {"unconnected"}),
              wire_schema("irq", "The reader's interrupt line.", {"unconnected"}),
              schema::quantity("max_spi_clock", "Above it, the bits from the reader are corrupted.",
                               engine::Dimension::frequency, "100 Hz", "30 MHz"),
              schema::boolean("pull_ups", "Whether the wired I2C bus has its pull-ups.")
                  .with_default("true")})
      .with_default("{}");
}

sim::WiringSetup read_virtual_wiring(const engine::Value& wiring) {
  sim::WiringSetup setup{.mosi_miso_swapped = wiring["mosi_miso"].is("swapped"),
                         .pdown_stuck_high = wiring["pdown"].is("stuck_high"),
                         .chip_select_connected = wiring["chip_select"].is("ok"),
                         .irq_connected = wiring["irq"].is("ok"),
                         .pull_ups = wiring["pull_ups"].boolean()};
  if (wiring["miso"].is("stuck_high")) setup.miso = sim::MisoWire::stuck_high;
  if (wiring["miso"].is("stuck_low")) setup.miso = sim::MisoWire::stuck_low;
  if (wiring.has("max_spi_clock")) setup.max_spi_clock_hz = wiring["max_spi_clock"].number();
  return setup;
}

}  // namespace cellbench::bench
