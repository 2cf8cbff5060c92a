#include "daemon/readout/steps/raw/guards.hpp"

#include <algorithm>

#include "daemon/readout/bench/sections.hpp"
#include "hil_adapters/chips/ntag5/codes.hpp"
#include "hil_adapters/chips/ntag5/hazards.hpp"
#include "hil_adapters/chips/ntag5_wired/wired_tag.hpp"

namespace cellbench::steps {

void require_configure_tags(const bench::BenchFile& file) {
  if (may_configure_tags(file)) return;
  fail(errors::unsafe_write,
       "Refusing to write a tag's configuration. Set `configure_tags: true` in the bench file to allow it.");
}

void guard_frame(const bench::BenchFile& file, ByteView request) {
  if (request.size() < 2) return;
  const ntag5::RawRequest raw(request);
  const ByteView parameters = raw.parameters;
  if (!file.is_virtual() && ntag5::locks_aes_key(request)) {
    fail(errors::unsafe_write,
         "Refusing this frame: it could lock an AES key, which no bench file allows on hardware.");
  }
  if (const auto effect = ntag5::irreversible_effect(request)) {
    if (bench::allows_irreversible_writes(file, raw.uid)) return;
    fail(errors::unsafe_write,
         "Refusing this frame: it {}. To send it, address it (flags 22) and list the UID under "
         "`irreversible_writes` in the bench file.",
         *effect);
  }
  if (raw.writes_config() && !ntag5::block::is_register(parameters[0])) require_configure_tags(file);
  constexpr std::uint8_t address_mask = 0x7F;
  if (request[1] == ntag5::code::write_i2c && parameters.size() > 2) {
    guard_i2c_write(file, parameters[0] & address_mask, parameters.subspan(2));
  }
}

void guard_i2c_write(const bench::BenchFile& file, std::uint8_t address, ByteView data) {
  if (file.is_virtual() || !ntag5::programs_configuration(data)) return;
  // A tag may have been moved to any address, but programs only a whole block after its two address bytes.
  bool is_tags =
      address == file["wired"]["tag_address"].as<std::uint8_t>() || address == ntag5::default_wired_address;
  for (const bench::DeviceEntry* wired : file.devices("wired"))
    is_tags = is_tags || address == wired->keys["tag_address"].as<std::uint8_t>();
  if (!is_tags && data.size() != 2 + ntag5::block_size) return;
  fail(errors::unsafe_write,
       "Refusing this I2C write: an NTAG 5 at {:02X}h would program configuration block {:02X}h, and its "
       "wired side shows no UID to allow that by. Use `wired_write`, or an addressed `frame`.",
       address, data[1]);
}

engine::Schema equals_argument(std::int64_t size_max) {
  return schema::bytes("equals", "What the data must start with.", 1, size_max);
}

void check_equals_fits(const Value& args, std::size_t size) {
  if (!args.has("equals") || args["equals"].bytes().size() <= size) return;
  args["equals"].fail(
      fmt::format("this is longer than the {} bytes that are read. Read more, or shorten it.", size));
}

void require_start(ByteView data, const Value& equals) {
  if (!equals.present()) return;
  const Bytes& wanted = equals.bytes();
  const auto [got, want] = std::ranges::mismatch(data, wanted);
  if (want == wanted.end()) return;
  fail(errors::data_differs, "byte {} is {}, where `equals` has {:02X}.", want - wanted.begin(),
       got == data.end() ? "missing" : fmt::format("{:02X}", *got), *want);
}

}  // namespace cellbench::steps
