#include <fmt/format.h>

#include <algorithm>

#include "daemon/controller/bench/mcu_device.hpp"
#include "daemon/controller/keys/key_file.hpp"
#include "daemon/controller/link/serial_port.hpp"

namespace cellbench::bench {
namespace {

/// "virtual", "none" or a path.
std::string mcu_port_of(const DeviceEntry& entry, const BenchFile& file) {
  const engine::Value& port = entry.address();
  if (!port.present()) return file.is_virtual() ? "virtual" : "none";
  if (!port.is("virtual") && !port.is("none") && !port.text().starts_with('/')) {
    port.fail("a port is `virtual`, `none`, or a device's whole path, as in /dev/ttyACM0.");
  }
  return port.text();
}

std::optional<DeviceTraits> describe_mcu(const DeviceEntry& entry, const BenchFile& file) {
  if (mcu_port_of(entry, file) == "none") return std::nullopt;
  return mcu_config(entry, file).port.empty() ? DeviceTraits{.capabilities = {"virtual_mcu"}}
                                              : DeviceTraits{};
}

}  // namespace

engine::Schema baud_schema(std::string help) {
  return engine::schema::integer("baud", std::move(help), mcu::known_bauds.front(), mcu::known_bauds.back());
}

unsigned baud_of(const engine::Value& baud) {
  if (std::ranges::count(mcu::known_bauds, baud.as<unsigned>()) == 0) {
    baud.fail(
        fmt::format("this is no standard baud rate. Use one of {}.", fmt::join(mcu::known_bauds, ", ")));
  }
  return baud.as<unsigned>();
}

McuConfig mcu_config(const DeviceEntry& entry, const BenchFile& file) {
  const engine::Value& section = entry.keys;
  const std::string port = mcu_port_of(entry, file);
  McuConfig config{.port = port == "virtual" ? "" : port,
                   .baud = baud_of(section["baud"]),
                   .link = {section["timeout"].duration(), section["attempts"].as<unsigned>()},
                   .unit = section["unit"].as<std::uint16_t>()};
  if (section.has("ca")) {
    const std::filesystem::path folder = section["ca"].path();
    blame_on(section["ca"], [&] { config.keys = mcu::load_key_set(folder); });
  }
  return config;
}

Driver mcu_driver() {
  namespace schema = engine::schema;
  return {.keys = schema::object(
              "mcu", "The BMS controller's serial port. It is opened on first use.",
              {schema::one_of("port",
                              "A device such as /dev/ttyACM0. The default is `virtual` on the virtual bench, "
                              "and otherwise `none`.",
                              {schema::word("virtual"), schema::word("none"), schema::text()}),
               baud_schema("With 8 data bits, no parity and 1 stop bit.")
                   .with_default(std::to_string(mcu::default_baud)),
               schema::path("ca",
                            "A folder from `cellbench ca init`. Sessions on a real port need it; the virtual "
                            "controller has test keys from the seed."),
               schema::integer("unit", "The number that the controller is enrolled under, and must prove.", 1,
                               UINT16_MAX)
                   .with_default("1"),
               schema::quantity("timeout",
                                "Silence after which a request is sent again. Commands that work on the "
                                "curve get ten times this.",
                                engine::Dimension::time, "10 ms", "1 min")
                   .with_default("1 s"),
               schema::integer("attempts", "How often a request is sent.", 1, 100).with_default("5")}),
          .address_key = "port",
          .interface = std::string(McuDevice::interface),
          .noun = "controller",
          .has_short_form = true,
          .life = Driver::Life::scenario,
          .describe = describe_mcu,
          .open = [](const DeviceEntry& entry, Bench& bench) {
            return std::make_unique<McuDevice>(entry, bench);
          }};
}

}  // namespace cellbench::bench
