#include "daemon/readout/bench/wired_section.hpp"

namespace cellbench::bench {

std::optional<WiredConfig> wired_config(const BenchFile& file) {
  const engine::Value& adapter = file["wired"]["adapter"];
  WiredConfig config{.clock_hz = static_cast<std::uint32_t>(file["wired"]["clock"].number())};
  const bool has_channel_b = file.is_virtual() && !file["virtual"]["adapter"]["chip"].is("ft232h");
  if (!adapter.present()) return has_channel_b ? std::optional(config) : std::nullopt;
  if (adapter.is("none")) return std::nullopt;
  if (adapter.is("virtual") != file.is_virtual()) {
    adapter.fail("the reader and the wired bus must be both virtual or both real, as they share one clock.");
  }
  if (adapter.is("virtual")) {
    if (!has_channel_b) adapter.fail("the virtual wired bus is channel B, which an FT232H lacks.");
  } else if (adapter.text().starts_with('/')) {
    config.node = adapter.text();
  } else if (file["reader"]["adapter"].is(adapter.text())) {
    adapter.fail("the reader has this channel. Give the wired bus channel 2, or another adapter.");
  } else {
    blame_on(adapter, [&] { config.url = ftdi::parse_url(adapter.text()); });
  }
  return config;
}

Section wired_section() {
  namespace schema = engine::schema;
  return {
      .field =
          schema::object(
              "wired", "An I2C bus to a wired BMP180 or a tag's wired side. It is opened on first use.",
              {schema::one_of("adapter",
                              "A URL such as ftdi://ftdi:2232h:SERIAL/2, or a node such as /dev/i2c-1. The "
                              "default is `virtual` on the virtual bench, and otherwise `none`.",
                              {schema::word("virtual"), schema::word("none"), schema::text()}),
               schema::quantity("clock", "At most this fast. For a node, say what the kernel has set.",
                                engine::Dimension::frequency, "10 kHz", "400 kHz")
                   .with_default("100 kHz"),
               schema::integer("tag_address", "The tag's 7-bit address.", 0x08, 0x77).with_default("0x54")})
              .with_default("{}"),
      .check = [](const BenchFile& file) { wired_config(file); },
      .provides =
          [](const BenchFile& file) {
            return wired_config(file) ? std::vector<std::string>{"wired"} : std::vector<std::string>{};
          }};
}

}  // namespace cellbench::bench
