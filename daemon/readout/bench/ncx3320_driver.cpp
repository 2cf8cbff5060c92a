#include <array>

#include "daemon/readout/bench/ncx3320_device.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::bench {
namespace {

constexpr int first_free_pin = 3;

struct AntennaRegister {
  const char* key;
  const char* help;
  std::uint8_t ncx3320::Antenna::* member;
};

constexpr std::array<AntennaRegister, 7> antenna_registers{{
    {"drv_mode", "DrvMode (28h): the modulation.", &ncx3320::Antenna::drv_mode},
    {"tx_amp", "TxAmp (29h): the carrier's amplitude.", &ncx3320::Antenna::tx_amp},
    {"drv_con", "DrvCon (2Ah).", &ncx3320::Antenna::drv_con},
    {"txl", "Txl (2Bh): overshoot and load trim.", &ncx3320::Antenna::txl},
    {"rx_threshold", "RxThreshold (37h).", &ncx3320::Antenna::rx_threshold},
    {"rx_ana", "RxAna (39h): high-pass and gain.", &ncx3320::Antenna::rx_ana},
    {"rx_ana_fast", "RxAna for replies at 53 kbit/s.", &ncx3320::Antenna::rx_ana_fast},
}};

engine::Schema antenna_schema() {
  auto keys = mapped(antenna_registers, [](const AntennaRegister& entry) {
    return schema::integer(entry.key, entry.help, 0, UINT8_MAX)
        .with_default(fmt::format("0x{:02X}", ncx3320::Antenna().*entry.member));
  });
  return schema::object("antenna", "Reader registers. The defaults suit a 65 x 65 mm antenna.",
                        std::move(keys));
}

engine::Schema radio_schema() {
  auto keys = mapped(radio_settings, [](const RadioSetting& setting) {
    return schema::object(setting.key, setting.help,
                          {schema::integer("min", "The least.", 0, setting.max).required(),
                           schema::integer("max", "The most.", 0, setting.max).required()});
  });
  return schema::object("radio",
                        "What `set_radio` may set. A real reader refuses a setting that is not listed.",
                        std::move(keys));
}

engine::Schema pins_schema() {
  return schema::object("pins",
                        "The adapter's pins, AD3 to AD7 and AC0 to AC7. SCK, MOSI and MISO are AD0 to AD2. "
                        "With spidev, PDOWN and IRQ are GPIO line numbers, and `none` by default.",
                        {schema::text("chip_select", "To the reader's NSS.").with_default("AD3"),
                         schema::text("power_down", "To PDOWN, or `none`.").with_default("AD4"),
                         schema::text("irq", "From IRQ, or `none`.").with_default("AD5")});
}

int read_pin(const engine::Value& pin) {
  const std::optional<int> number = ftdi::parse_pin(pin.text());
  if (!number) pin.fail(fmt::format("'{}' is no pin. Give one of AD3 to AD7 or AC0 to AC7.", pin.text()));
  if (*number < first_free_pin) {
    pin.fail(fmt::format("{} carries SCK, MOSI or MISO. Give one of AD3 to AD7 or AC0 to AC7.", pin.text()));
  }
  return *number;
}

std::optional<int> read_optional_pin(const engine::Value& pin) {
  return pin.is("none") ? std::nullopt : std::optional(read_pin(pin));
}

void refuse_shared_pin(const engine::Value& first, const engine::Value& second) {
  if (second.is("none") || read_optional_pin(first) != read_pin(second)) return;
  const engine::Value& blamed = second.given() ? second : first;
  const engine::Value& other = second.given() ? first : second;
  blamed.fail(fmt::format("{} is the pin of '{}'{}. Give each signal its own.", blamed.text(), other.key(),
                          other.given() ? "" : ", by default"));
}

ftdi::SpiPins read_ftdi_pins(const engine::Value& pins) {
  const ftdi::SpiPins numbers{read_pin(pins["chip_select"]), read_optional_pin(pins["power_down"]),
                              read_optional_pin(pins["irq"])};
  refuse_shared_pin(pins["chip_select"], pins["power_down"]);
  refuse_shared_pin(pins["chip_select"], pins["irq"]);
  refuse_shared_pin(pins["power_down"], pins["irq"]);
  return numbers;
}

/// No line is a default: on an unknown board any of them may switch something.
std::optional<unsigned> read_gpio_line(const engine::Value& pin) {
  if (!pin.given() || pin.is("none")) return std::nullopt;
  std::string_view digits = pin.text();
  if (digits.starts_with("GPIO") || digits.starts_with("gpio")) digits.remove_prefix(4);
  if (const auto line = whole_number<unsigned>(digits)) return line;
  pin.fail(
      fmt::format("'{}' is no GPIO line. With spidev give its number, such as 25, or `none`.", pin.text()));
}

kernel::SpidevSettings read_spidev(const engine::Value& section) {
  const engine::Value& pins = section["pins"];
  if (pins["chip_select"].given()) {
    pins["chip_select"].fail("with spidev the node names the chip select: /dev/spidev0.1 is the second.");
  }
  if (section["mode"].is("batched")) {
    section["mode"].fail("spidev cannot time the waits of batched mode. Use `auto` or `polled`.");
  }
  kernel::SpidevSettings settings{section["adapter"].text(), section["gpio_chip"].text(),
                                  read_gpio_line(pins["power_down"]), read_gpio_line(pins["irq"])};
  if (settings.irq_line && settings.irq_line == settings.power_down_line) {
    pins["irq"].fail("PDOWN has this line. Give each signal its own.");
  }
  return settings;
}

std::optional<DeviceTraits> describe_reader(const DeviceEntry& entry, const BenchFile& file) {
  using enum DeviceTraits::Time;
  const ReaderConfig config = reader_config(entry);
  const engine::Value& adapter = entry.address();
  for (const engine::Value& bounds : entry.keys["radio"].items()) {
    if (bounds.present() && bounds["min"].integer() > bounds["max"].integer())
      bounds["min"].fail("this is above `max`, so nothing could be set. Swap the two.");
  }
  if (adapter.is("none")) return std::nullopt;
  if (!file.devices(ReaderDevice::interface).empty()) check_one_clock(adapter, file);
  if (entry.keys.has("virtual")) virtual_setup(file, entry, 0);
  if (config.spidev) return DeviceTraits{.time = real};
  return DeviceTraits{
      .capabilities = {"mpsse"}, .time = adapter.is("virtual") ? simulated : real, .recorded = true};
}

ncx3320::Settings read_chip_settings(const engine::Value& section) {
  ncx3320::Settings chip{.mode = *ncx3320::parse_mode(section["mode"].text())};
  for (const AntennaRegister& entry : antenna_registers) {
    chip.antenna.*entry.member = section["antenna"][entry.key].as<std::uint8_t>();
  }
  if (section.has("t2")) chip.t2 = section["t2"].duration();
  chip.field_guard = section["field_guard"].duration();
  chip.field_reset = section["field_reset"].duration();
  chip.reply_margin = section["reply_margin"].duration();
  return chip;
}

}  // namespace

ReaderConfig reader_config(const DeviceEntry& entry) {
  const engine::Value& section = entry.keys;
  const engine::Value& adapter = section["adapter"];
  if (adapter.text().starts_with("/dev/tty") || adapter.text().starts_with("/dev/serial/")) {
    adapter.fail(
        "this is a serial port, which cannot do SPI. Name an FTDI adapter by its URL, such as "
        "ftdi://ftdi:2232h/1; `cellbench doctor --list` shows it.");
  }
  ReaderConfig config{.spi = {.clock_hz = static_cast<std::uint32_t>(section["spi_clock"].number())},
                      .chip = read_chip_settings(section)};
  if (adapter.text().starts_with('/')) {
    config.spidev = read_spidev(section);
    config.chip.mode = ncx3320::Mode::polled;
  } else if (!adapter.is("none")) {
    config.spi.pins = read_ftdi_pins(section["pins"]);
    if (!adapter.is("virtual")) blame_on(adapter, [&] { config.url = ftdi::parse_url(adapter.text()); });
  }
  blame_on(section, [&] { ncx3320::check(config.chip, config.spi.clock_hz); });
  return config;
}

Driver ncx3320_driver() {
  using engine::Dimension;
  return {
      .keys = schema::object(
          "ncx3320", "The NCx3320 and its adapter.",
          {schema::one_of("adapter",
                          "The virtual one, a URL such as ftdi://ftdi:2232h:SERIAL/1, a node such as "
                          "/dev/spidev0.0, or `none`.",
                          {schema::word("virtual"), schema::word("none"), schema::text()})
               .with_default("virtual"),
           schema::quantity("spi_clock", "At most this fast.", Dimension::frequency, "100 kHz", "10 MHz")
               .with_default("5 MHz"),
           schema::choice("mode",
                          "`auto` batches exchanges if its checks pass, and otherwise polls and warns.",
                          {"auto", "batched", "polled"})
               .with_default("auto"),
           pins_schema().with_default("{}"),
           schema::text("gpio_chip", "With spidev: whose lines the pins are.").with_default("/dev/gpiochip0"),
           antenna_schema().with_default("{}"), radio_schema().with_default("{}"),
           schema::quantity("t2", "From a reply to the next request. The default is the least, 309.1 us.",
                            Dimension::time),
           schema::quantity("field_guard", "From field on to the first request.", Dimension::time)
               .with_default("5.2 ms"),
           schema::quantity("field_reset", "The least time that the field stays off.", Dimension::time)
               .with_default("5 ms"),
           schema::quantity("reply_margin", "How long after its computed end a batch collects a reply.",
                            Dimension::time)
               .with_default("60 us"),
           schema::anything("virtual", "The keys of `virtual`, for the field of this reader alone.")}),
      .address_key = "adapter",
      .interface = std::string(ReaderDevice::interface),
      .noun = "reader",
      .has_short_form = true,
      .life = Driver::Life::whole_run,
      .describe = describe_reader,
      .open = [](const DeviceEntry& entry, Bench& bench) {
        return std::make_unique<Ncx3320Device>(entry, bench);
      }};
}

}  // namespace cellbench::bench
