#include "daemon/readout/bench/wired_device.hpp"

#include "daemon/readout/bench/reader_device.hpp"
#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/ftdi/mpsse_i2c.hpp"
#include "hil_adapters/linux/buses.hpp"

namespace cellbench::bench {
namespace {

constexpr int virtual_wired_channel = 2;

std::optional<DeviceTraits> describe_wired(const DeviceEntry& entry, const BenchFile& file) {
  const engine::Value& adapter = entry.address();
  const bool has_channel_b =
      file.is_virtual() &&
      !virtual_keys(file, *file.devices("reader").front())["adapter"]["chip"].is("ft232h");
  if (adapter.is("none") || (!adapter.present() && !has_channel_b)) return std::nullopt;
  if (adapter.present()) check_one_clock(adapter, file);
  if (file.is_virtual()) {
    if (!has_channel_b) adapter.fail("the virtual wired bus is channel B, which an FT232H lacks.");
    if (!file.devices(WiredDevice::interface).empty())
      adapter.fail("the virtual bench has one wired bus. Remove this one.");
  } else if (adapter.text().starts_with('/')) {
    return DeviceTraits{.time = DeviceTraits::Time::real};
  } else if (file["reader"]["adapter"].is(adapter.text())) {
    adapter.fail("the reader has this channel. Give the wired bus channel 2, or another adapter.");
  } else {
    blame_on(adapter, [&] { ftdi::parse_url(adapter.text()); });
  }
  return DeviceTraits{.time = file.is_virtual() ? DeviceTraits::Time::any : DeviceTraits::Time::real,
                      .recorded = true};
}

}  // namespace

bus::I2cBus& WiredDevice::bus() {
  if (bus_) return *bus_;
  const auto open_mpsse = [&](bus::MpsseLink& link, const std::string& name) {
    bus_ = std::make_unique<ftdi::MpsseI2c>(link, bench_.clock(), bench_.ledger(), clock_hz(),
                                            bench_.replaying() ? "the recorded adapter" : name);
  };
  if (has_virtual_tags(bench_.file())) {
    auto& reader = bench_.device<ReaderDevice>(bench_.file().devices("reader").front()->name);
    open_mpsse(port_.open({}, &reader.simulation()->link(virtual_wired_channel)), "the virtual adapter");
  } else if (const std::string& address = entry().address().text(); address.starts_with('/')) {
    port_.lock_node(address);
    bus_ = kernel::open_i2c_dev(address, bench_.clock(), bench_.ledger());
  } else {
    bus::MpsseLink& link = port_.open(ftdi::parse_url(address), nullptr);
    open_mpsse(link, port_.name());
  }
  if (port_.capture() != nullptr) bus_ = port_.capture()->i2c(std::move(bus_));
  return *bus_;
}

void WiredDevice::reopen() {
  bus_.reset();
  port_.close();
}

Driver wired_driver() {
  namespace schema = engine::schema;
  return {.keys = schema::object(
              "i2c", "An I2C bus to a wired BMP180 or a tag's wired side. It is opened on first use.",
              {schema::one_of("adapter",
                              "A URL such as ftdi://ftdi:2232h:SERIAL/2, or a node such as /dev/i2c-1. The "
                              "default is `virtual` on the virtual bench, and otherwise `none`.",
                              {schema::word("virtual"), schema::word("none"), schema::text()}),
               schema::quantity("clock", "At most this fast. For a node, say what the kernel has set.",
                                engine::Dimension::frequency, "10 kHz", "400 kHz")
                   .with_default("100 kHz"),
               schema::integer("tag_address", "The tag's 7-bit address.", 0x08, 0x77).with_default("0x54")}),
          .address_key = "adapter",
          .interface = std::string(WiredDevice::interface),
          .noun = "wired I2C bus",
          .has_short_form = true,
          .describe = describe_wired,
          .open = [](const DeviceEntry& entry, Bench& bench) {
            return std::make_unique<WiredDevice>(entry, bench);
          }};
}

}  // namespace cellbench::bench
