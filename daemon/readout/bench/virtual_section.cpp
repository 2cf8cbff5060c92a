#include "daemon/readout/bench/sections.hpp"

#include <algorithm>

#include "daemon/readout/bench/virtual_parts.hpp"

namespace cellbench::bench {
namespace {

constexpr std::int64_t flash_content_max = 1 << 20;

sim::Attachment read_attachment(const engine::Value& given) {
  if (given.is("reader")) return sim::Attachment::reader;
  if (given.is("i2c")) return sim::Attachment::i2c;
  return given.is("flash") ? sim::Attachment::flash : sim::Attachment::nothing;
}

engine::Schema virtual_channel_schema(std::string name, std::string help) {
  return schema::choice(std::move(name), std::move(help), {"reader", "i2c", "flash", "nothing"});
}

std::array<sim::Attachment, 2> read_virtual_channels(const engine::Value& adapter) {
  const engine::Value& second = adapter["channel_b"];
  const sim::Attachment a = read_attachment(adapter["channel_a"]);
  const sim::Attachment b = read_attachment(second);
  if (a != b || a == sim::Attachment::nothing) return {a, b};
  if (second.given())
    second.fail(fmt::format("'{}' is on channel A already. Change channel_a.", second.text()));
  return {a, sim::Attachment::nothing};
}

sim::AdapterSetup read_virtual_adapter(const engine::Value& given) {
  sim::AdapterSetup adapter{.serial = given["serial"].text(), .delay_scale = given["delay_scale"].number()};
  if (given["chip"].is("ft232h")) adapter.chip = bus::FtdiChip::ft232h;
  if (given["chip"].is("ft4232h")) adapter.chip = bus::FtdiChip::ft4232h;
  adapter.channels = read_virtual_channels(given);
  return adapter;
}

sim::ReaderSetup read_virtual_reader(const engine::Value& given) {
  sim::ReaderSetup reader{.version = given["version"].as<std::uint8_t>(),
                          .irq_wired = given["irq_wired"].boolean(),
                          .start_up = given["start_up"].duration()};
  if (given["presence"].is("absent")) reader.presence = sim::ReaderPresence::absent;
  if (given["presence"].is("silent")) reader.presence = sim::ReaderPresence::silent;
  if (given["empty_fifo_read"].is("underflows")) reader.empty_fifo_read = sim::EmptyFifoRead::underflows;
  if (given["empty_fifo_read"].is("corrupts")) reader.empty_fifo_read = sim::EmptyFifoRead::corrupts;
  return reader;
}

engine::Schema virtual_adapter_schema() {
  return schema::object(
      "adapter", "The FTDI chip.",
      {schema::choice("chip", "Which one.", {"ft232h", "ft2232h", "ft4232h"}).with_default("ft2232h"),
       schema::text("serial", "Its serial number.").with_default("VIRTUAL1"),
       schema::number("delay_scale", "Its timed waits last this many times what they should.", 0, 10)
           .with_default("1"),
       virtual_channel_schema("channel_a", "What hangs on channel A.").with_default("reader"),
       virtual_channel_schema("channel_b", "What hangs on channel B, which an FT232H lacks.")
           .with_default("i2c")});
}

engine::Schema virtual_reader_schema() {
  return schema::object(
      "reader", "The NCx3320.",
      {schema::choice("presence", "An absent reader reads as FF, a silent one as 00.",
                      {"present", "absent", "silent"})
           .with_default("present"),
       schema::integer("version", "Its Version register.", 0, 0xFF).with_default("0x1A"),
       schema::boolean("irq_wired", "Whether its IRQ pin reaches the adapter.").with_default("true"),
       schema::quantity("start_up", "From PDOWN falling until it is ready.", engine::Dimension::time, "0 ms",
                        "1 s")
           .with_default("2 ms"),
       schema::choice("empty_fifo_read", "What reading its empty FIFO does, which NXP leaves undocumented.",
                      {"harmless", "underflows", "corrupts"})
           .with_default("harmless")});
}

sim::FieldSetup read_virtual_air(const engine::Value& given) {
  return {.t1_cycles = given["t1_cycles"].as<int>(),
          .guard_time = given["guard_time"].duration(),
          .reset_time = given["reset_time"].duration(),
          .gradual_edge = given["edge"].is("gradual")};
}

engine::Schema virtual_air_schema() {
  constexpr auto time = engine::Dimension::time;
  return schema::object(
      "field", "The timing of every tag, and the end of the range.",
      {schema::integer("t1_cycles",
                       "From a request to its reply, in carrier cycles. ISO 15693 allows 4320 to 4384.", 1,
                       1'000'000)
           .with_default("4352"),
       schema::quantity("guard_time", "From field on to the first request.", time, "0 ms", "1 s")
           .with_default("1 ms"),
       schema::quantity("reset_time", "The least time that the field must stay off.", time, "0 ms", "1 s")
           .with_default("5 ms"),
       schema::choice("edge",
                      "A gradual edge follows the reader's power and receiver, and loses more and more "
                      "replies. It is uncalibrated.",
                      {"sharp", "gradual"})
           .with_default("sharp")});
}

/// A reader that the file does not have yet comes after those that it has.
std::size_t place_of(const DeviceEntry& reader, const BenchFile& file) {
  const std::vector<const DeviceEntry*> readers = file.devices("reader");
  return std::ranges::find(readers, reader.name, &DeviceEntry::name) - readers.begin();
}

/// Default tags cannot be wrong and each costs a signature, so with `only_checks` they are just counted.
sim::BenchSetup read_virtual(const engine::Value& section, std::uint64_t seed, std::size_t field,
                             const BenchFile& file, bool only_checks = false) {
  const engine::Value& tags = section["tags"];
  const bool counts = only_checks && tags.type() == engine::Schema::Type::integer;
  sim::BenchSetup setup{.usb_round_trip = section["usb_round_trip"].duration(),
                        .seed = seed + field,
                        .adapter = read_virtual_adapter(section["adapter"]),
                        .reader = read_virtual_reader(section["reader"]),
                        .field = read_virtual_air(section["field"]),
                        .tags = counts ? std::vector<sim::PlacedTag>() : read_virtual_tags(tags, field, file),
                        .wiring = read_virtual_wiring(section["wiring"]),
                        .flash = section.has("flash") ? section["flash"].bytes() : Bytes()};
  setup.wired = read_virtual_wired(section["wired"], counts ? tags.as<std::size_t>() : setup.tags.size());
  return setup;
}

}  // namespace

bool has_virtual_tags(const BenchFile& file) {
  const std::vector<const DeviceEntry*> readers = file.devices("reader");
  const auto is_virtual = [](const DeviceEntry* reader) { return reader->address().is("virtual"); };
  return readers.empty() ? file.is_virtual() : std::ranges::all_of(readers, is_virtual);
}

sim::BenchSetup virtual_setup(const BenchFile& file, std::uint64_t seed) {
  return read_virtual(file["virtual"], seed, 0, file);
}

engine::Value virtual_keys(const BenchFile& file, const DeviceEntry& reader) {
  const bool is_first = place_of(reader, file) == 0;
  if (is_first && !reader.keys.has("virtual")) return file["virtual"];
  engine::Node keys = reader.keys.has("virtual") ? reader.keys["virtual"].node()
                                                 : engine::Node{.position = reader.keys.position()};
  if (const engine::Node* top = file.document().find("virtual"); top != nullptr && is_first) {
    if (top->position.origin == keys.position.origin)
      top->key_position.fail(
          "this describes the first reader's field, which has a `virtual` of its own. Keep one of the two.");
    keys = overlay(std::move(keys), *top);
  }
  if (const engine::Node* wired = keys.find("wired"); wired != nullptr && !is_first)
    wired->key_position.fail("the virtual wired bus is on the first reader's adapter. Move this key there.");
  return check(keys, virtual_section().field);
}

sim::BenchSetup virtual_setup(const BenchFile& file, const DeviceEntry& reader, std::uint64_t seed) {
  return read_virtual(virtual_keys(file, reader), seed, place_of(reader, file), file);
}

Section virtual_section() {
  return {
      .field = schema::object(
                   "virtual", "What the virtual bench holds.",
                   {schema::quantity("usb_round_trip", "What one USB write and read costs.",
                                     engine::Dimension::time, "0 us", "100 ms")
                        .with_default("250 us"),
                    virtual_adapter_schema().with_default("{}"), virtual_reader_schema().with_default("{}"),
                    virtual_air_schema().with_default("{}"), virtual_tags_schema(), virtual_wired_schema(),
                    virtual_wiring_schema(),
                    schema::bytes("flash",
                                  "The first bytes of the W25Q80, if a channel has it. The rest is erased.",
                                  0, flash_content_max)})
                   .with_default("{}"),
      .check = [](const BenchFile& file) { read_virtual(file["virtual"], 0, 0, file, true); },
      .in_scenarios = true,
      .required_for =
          [](const engine::Value& section) {
            const auto is_wired = [](const engine::Value& tag) { return tag.has("controller"); };
            return std::ranges::any_of(section["tags"].items(), is_wired) ? "virtual_mcu" : "";
          }};
}

}  // namespace cellbench::bench
