#include "hil_adapters/chips/ntag5/tag.hpp"

#include <algorithm>

#include "hil_adapters/chips/ntag5/codes.hpp"
#include "hil_adapters/chips/ntag5/hazards.hpp"

namespace cellbench::ntag5 {
namespace {

using iso15693::Exchange;
using iso15693::Outcome;
using iso15693::Target;
using iso15693::write_time_limit;

constexpr std::size_t blocks_per_memory_read = 63;
/// Higher block numbers need the extended commands.
constexpr std::size_t last_short_block = 0xFF;
constexpr std::size_t config_block_count = 0x100;

std::uint8_t low_byte(std::size_t value) { return static_cast<std::uint8_t>(value); }
std::uint8_t high_byte(std::size_t value) { return static_cast<std::uint8_t>(value >> 8); }

Block block_at(ByteView data, std::size_t index) {
  Block value{};
  std::copy_n(data.subspan(index * block_size).begin(), block_size, value.begin());
  return value;
}

/// These whole blocks hold a range of bytes.
struct BlockRange {
  BlockRange(std::string_view area, std::size_t area_size, std::size_t offset, std::size_t bytes)
      : first(offset / block_size), skip(offset % block_size), size(bytes) {
    if (size == 0 || size > area_size || offset > area_size - size) {
      fail(errors::bad_usage, "The tag's {} has {} bytes, so {} bytes at offset {} are no range in it.", area,
           area_size, size, offset);
    }
    count = (skip + size + block_size - 1) / block_size;
  }

  Bytes cut(ByteView blocks) const {
    const ByteView wanted = blocks.subspan(skip, size);
    return {wanted.begin(), wanted.end()};
  }

  /// Returns `data`, filled up to whole blocks with what `read(offset, size)` finds around it.
  template <typename Read>
  Bytes fill(ByteView data, Read read) const {
    Bytes blocks = skip == 0 ? Bytes() : read(first * block_size, skip);
    append(blocks, data);
    const std::size_t rest = count * block_size - blocks.size();
    if (rest != 0) append(blocks, read(first * block_size + blocks.size(), rest));
    return blocks;
  }

  std::size_t first;
  std::size_t skip;
  std::size_t size;
  std::size_t count = 0;
};

[[noreturn]] void fail_lost(iso15693::Uid uid) {
  fail(errors::tag_lost,
       "Tag {} no longer answers. Check that it lies flat over the antenna, and close to it.",
       uid.to_string());
}

/// The tag has one error code for everything, so the command has to tell the likely cause.
std::string_view refusal_advice(std::uint8_t command) {
  switch (command) {
    case code::read_signature:
      return "Check that it is an NTAG 5.";
    case code::read_config:
    case code::write_config:
      return "Check that it is an NTAG 5, and that its configuration is neither locked nor "
             "password-protected.";
    case code::read_sram:
    case code::write_sram:
      return "SRAM needs VCC, must be enabled in block 37h, and must not be password-protected.";
    case code::write_i2c:
    case code::read_i2c:
      return "I2C needs VCC, master mode and unprotected SRAM. An NTP5312 has no I2C master.";
    case code::get_random_number:
    case code::set_password:
    case code::write_password:
    case code::lock_password:
    case code::enable_privacy:
      return "Check that it is in password mode, not in AES mode, and that the password is not locked.";
    default:
      return "Check that the block is neither locked nor protected and, past 1 KiB, that extended commands "
             "are on.";
  }
}

}  // namespace

void select(iso15693::Transceiver& reader, iso15693::Uid uid) {
  Exchange exchange;
  iso15693::prepare_select(exchange, uid);
  reader.run_one(exchange);
  if (exchange.outcome == Outcome::no_reply) reader.run_one(exchange);
  if (exchange.outcome == Outcome::no_reply) fail_lost(uid);
  iso15693::checked_data(exchange);
}

Tag::Tag(iso15693::Transceiver& reader, bus::Clock& clock, iso15693::Uid uid, Addressing addressing)
    : reader_(reader),
      clock_(clock),
      uid_(uid),
      target_(addressing == Addressing::selected ? Target::selected() : Target::addressed(uid)) {}

Signature Tag::read_signature() {
  Signature signature{};
  prepare(exchange_, code::read_signature, {}, signature.size());
  // NXP's reader library gives reads of the configuration EEPROM as long as a write.
  std::copy_n(transact(write_time_limit).begin(), signature.size(), signature.begin());
  return signature;
}

Bytes Tag::read_config(std::uint8_t first, std::size_t count) {
  if (count == 0 || count > blocks_per_memory_read || first + count > config_block_count) {
    fail(errors::bad_usage,
         "Cannot read {} configuration blocks from {:02X}h: one read takes 1 to {}, up to FFh.", count, first,
         blocks_per_memory_read);
  }
  prepare(exchange_, code::read_config, {first, low_byte(count - 1)}, count * block_size);
  const ByteView data = transact(block::is_register(first) ? Duration() : write_time_limit);
  return {data.begin(), data.end()};
}

Block Tag::read_config(std::uint8_t number) { return block_at(read_config(number, 1), 0); }

Configuration Tag::read_configuration() {
  const Bytes data = read_config(block::config, block::i2c - block::config + 1);
  const auto at = [&](std::uint8_t number) { return block_at(data, number - block::config); };
  return {at(block::config), at(block::watchdog), at(block::harvesting), at(block::i2c)};
}

std::optional<Block> Tag::try_read_register(std::uint8_t number) {
  prepare(exchange_, code::read_config, {number, 0}, block_size);
  reader_.run_one(exchange_);
  if (exchange_.outcome != Outcome::ok) return std::nullopt;
  return block_at(data_of(exchange_), 0);
}

bool Tag::try_write_config(std::uint8_t number, const Block& value) {
  require_safe_write(number, value);
  prepare(exchange_, code::write_config, {number, value[0], value[1], value[2], value[3]}, 0);
  exchange_.reply_delay_limit = write_time_limit;
  reader_.run_one(exchange_);
  if (exchange_.outcome != Outcome::ok) return false;
  data_of(exchange_);
  return true;
}

void Tag::write_config(std::uint8_t number, const Block& value) {
  const bool answered = try_write_config(number, value);
  if (block::is_register(number)) {
    // Registers have read-only and self-clearing bits, so reading one back proves nothing.
    if (!answered) data_of(exchange_);
  } else if (const Block found = read_config(number); found != value) {
    fail(errors::tag_write_failed,
         "Block {:02X}h of tag {} reads {} after {} was written. Move the tag closer and run again.", number,
         uid_.to_string(), to_hex(found, " "), to_hex(value, " "));
  }
}

Bytes Tag::read_sram(std::size_t offset, std::size_t size) {
  const BlockRange range("SRAM", sram_size, offset, size);
  prepare(exchange_, code::read_sram, {low_byte(range.first), low_byte(range.count - 1)},
          range.count * block_size);
  return range.cut(transact());
}

void Tag::write_sram(std::size_t offset, ByteView data) {
  const BlockRange range("SRAM", sram_size, offset, data.size());
  const Bytes blocks =
      range.fill(data, [this](std::size_t at, std::size_t size) { return read_sram(at, size); });
  prepare(exchange_, code::write_sram, {low_byte(range.first), low_byte(range.count - 1)}, 0);
  append(exchange_.request, blocks);
  transact();
}

Bytes Tag::read_memory(std::size_t offset, std::size_t size) {
  const BlockRange range("user memory", memory_size, offset, size);
  Bytes blocks;
  for (std::size_t done = 0; done < range.count; done += blocks_per_memory_read) {
    const std::size_t first = range.first + done;
    const std::size_t more = std::min(blocks_per_memory_read, range.count - done) - 1;
    const std::size_t bytes = (more + 1) * block_size;
    if (first + more <= last_short_block) {
      prepare(exchange_, iso15693::command::read_blocks, {low_byte(first), low_byte(more)}, bytes);
    } else {
      prepare(exchange_, iso15693::command::extended_read_blocks,
              {low_byte(first), high_byte(first), low_byte(more), high_byte(more)}, bytes);
    }
    append(blocks, transact());
  }
  return range.cut(blocks);
}

void Tag::write_memory(std::size_t offset, ByteView data) {
  const BlockRange range("user memory", memory_size, offset, data.size());
  const Bytes blocks =
      range.fill(data, [this](std::size_t at, std::size_t size) { return read_memory(at, size); });
  for (std::size_t i = 0; i < range.count; ++i) write_memory_block(range.first + i, block_at(blocks, i));
}

void Tag::write_memory_block(std::size_t number, ByteView value) {
  if (number <= last_short_block) {
    prepare(exchange_, iso15693::command::write_block, {low_byte(number)}, 0);
  } else {
    prepare(exchange_, iso15693::command::extended_write_block, {low_byte(number), high_byte(number)}, 0);
  }
  append(exchange_.request, value);
  transact(write_time_limit);
}

void Tag::check_presence() {
  if (answers(target_) || answers(target_)) return;
  if (target_.mode != Target::Mode::selected || !answers(Target::addressed(uid_))) fail_lost(uid_);
  fail(errors::tag_reset,
       "Tag {} lost power and has restarted. Move it closer, or lighten the load on its VOUT; then "
       "authenticate it again.",
       uid_.to_string());
}

bool Tag::answers(const Target& target) {
  // The probe reads a session register, because the tag serves those in every state.
  Exchange probe;
  iso15693::prepare(probe, target, code::read_config, {block::status, 0}, block_size);
  reader_.run_one(probe);
  return probe.outcome != Outcome::no_reply;
}

void Tag::prepare(Exchange& exchange, std::uint8_t code, std::initializer_list<std::uint8_t> parameters,
                  std::size_t data_size) const {
  iso15693::prepare(exchange, target_, code, parameters, data_size);
}

const Exchange& Tag::send(std::uint8_t code, ByteView parameters, std::size_t data_size,
                          Duration reply_delay_limit) {
  iso15693::prepare(exchange_, target_, code, parameters, data_size);
  exchange_.reply_delay_limit = reply_delay_limit;
  reader_.run_one(exchange_);
  return exchange_;
}

ByteView Tag::data_of(const Exchange& exchange) {
  if (iso15693::succeeded(exchange)) return ByteView(exchange.reply).subspan(1);
  if (exchange.outcome == Outcome::no_reply) check_presence();
  if (const auto refusal = iso15693::refusal(exchange)) {
    fail(errors::tag_refused, "Tag {} refused request {} with error {:02X}h. {}", uid_.to_string(),
         to_hex(ByteView(exchange.request).first(std::min(public_size(exchange.request), std::size_t{16})),
                " "),
         *refusal, refusal_advice(exchange.request[1]));
  }
  return iso15693::checked_data(exchange);
}

ByteView Tag::transact(Duration reply_delay_limit) {
  exchange_.reply_delay_limit = reply_delay_limit;
  reader_.run_one(exchange_);
  return data_of(exchange_);
}

}  // namespace cellbench::ntag5
