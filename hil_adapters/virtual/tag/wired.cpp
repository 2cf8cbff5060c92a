#include "hil_adapters/virtual/tag/wired.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "hil_adapters/virtual/tag/access.hpp"
#include "hil_adapters/virtual/tag/arbiter.hpp"

namespace cellbench::sim::tag_parts {
namespace {

constexpr unsigned wired_config = 0x1000;
constexpr unsigned wired_sram = 0x2000;
/// A host presents its four passwords by writing them here.
constexpr unsigned wired_passwords = 0x1096;
constexpr std::array<std::uint8_t, 4> wired_rights{right::read, right::write, right::area1_read,
                                                   right::area1_write};
constexpr std::uint8_t bus_released = 0xFF;

bool is_wired_config(unsigned address) {
  return within(address, wired_config, wired_config + config_blocks - 1);
}

bool is_wired_password(unsigned address) {
  return within(address, wired_passwords, wired_passwords + wired_rights.size() - 1);
}

}  // namespace

void WiredSide::catch_up(Duration now) {
  chip_.advance(now);
  if (std::exchange(resets_seen_, chip_.resets()) == chip_.resets()) return;
  phase_ = Phase::idle;
  open_ = false;
}

bool WiredSide::start(Duration now, std::uint8_t address_byte) {
  catch_up(now);
  const bool repeated = std::exchange(phase_, Phase::idle) != Phase::idle;
  if (!chip_.vcc_booted(now) || chip_.eeprom.destroyed || chip_.use_case() != config1::use_slave)
    return false;
  const TagBlock& slave = chip_.reg(session::slave);
  if (address_byte >> 1 != (slave[0] & 0x7F)) {
    chip_.shared.i2c_locked = false;
    return false;
  }
  // How the chip wakes and when it dozes off are not documented: it misses the call that wakes it.
  const bool asleep = in_standby(chip_, now);
  chip_.shared.awake_until = now + chip_.watchdog();
  if (asleep) return false;
  if (repeated && any(slave[1], slave_config::reset_on_repeated_start)) open_ = false;
  phase_ = any(address_byte, 1) ? Phase::reading : Phase::high_address;
  count_ = 0;
  return true;
}

bool WiredSide::write(Duration now, std::uint8_t byte) {
  catch_up(now);
  if (accept(now, byte)) return true;
  phase_ = Phase::idle;
  return false;
}

bool WiredSide::accept(Duration now, std::uint8_t byte) {
  if (phase_ == Phase::high_address) {
    address_ = unsigned{byte} << 8;
    open_ = false;
    register_index_.reset();
    phase_ = Phase::low_address;
    return true;
  }
  if (phase_ == Phase::low_address) {
    address_ |= byte;
    phase_ = Phase::writing;
    open_ = open_block(now);
    return open_;
  }
  if (phase_ != Phase::writing) return false;
  if (at_register()) return write_to_register(now, byte);
  data_[count_++ % block_size] = byte;
  if (const auto first = sram_block(now, address_))
    return write_to_sram(now, *first + (count_ - 1) / block_size);
  if (address_ >= wired_sram) return false;
  return count_ < block_size || (count_ == block_size && may_program(now));
}

bool WiredSide::open_block(Duration now) {
  if (any(chip_.reg(session::slave)[1], slave_config::off)) return false;
  if (at_register()) return true;
  if (nfc_holds_memory(chip_, now) || chip_.eeprom.busy(now)) return false;
  if (!chip_.shared.i2c_locked) {
    chip_.shared.i2c_locked = true;
    chip_.shared.i2c_lock_ends = any(chip_.reg(session::watchdog)[2], 1) ? now + chip_.watchdog() : never;
  }
  return true;
}

/// The bytes are an index, a mask and a value.
bool WiredSide::write_to_register(Duration now, std::uint8_t byte) {
  if (count_ == 3) return false;
  data_[count_++] = byte;
  const auto [index, mask, value, unused] = data_;
  if (index >= block_size) return false;
  register_index_ = index;
  if (count_ < 3) return true;
  const unsigned block = address_ - wired_config;
  TagBlock content = read_register(chip_, now, block);
  content[index] = (content[index] & ~mask) | (value & mask);
  return write_register(chip_, now, Side::i2c, block, content) && chip_.resets() == resets_seen_;
}

bool WiredSide::write_to_sram(Duration now, unsigned block) {
  if (block >= sram_blocks || !sram_turn(chip_, now, Side::i2c, true)) return false;
  if (count_ % block_size != 0) return true;
  std::copy(data_.begin(), data_.end(), &chip_.sram[block * block_size]);
  if (block == sram_blocks - 1) hand_over_sram(chip_, now, Side::i2c, true);
  return true;
}

bool WiredSide::may_program(Duration now) const {
  if (chip_.waits_for_supply(now)) return false;
  if (is_wired_password(address_)) return !authentication_exhausted(chip_, Side::i2c);
  if (is_wired_config(address_)) return may_write_config(chip_, Side::i2c, address_ - wired_config);
  return may_use_user_block(chip_, Side::i2c, address_, true);
}

void WiredSide::stop(Duration now) {
  catch_up(now);
  if (std::exchange(phase_, Phase::idle) == Phase::writing && count_ > 0 && !at_register()) finish_write(now);
}

void WiredSide::finish_write(Duration now) {
  if (count_ % block_size != 0) {
    chip_.violations.add(
        now, "tag_partial_block",
        fmt::format("an I2C write to block {:04X} has {} bytes, which is no whole block", address_, count_));
  } else if (is_wired_password(address_)) {
    present_password(address_ - wired_passwords);
  } else if (is_wired_config(address_)) {
    program_config(chip_, now, Side::i2c, address_ - wired_config, data_);
  } else if (address_ < user_blocks && !sram_block(now, address_)) {
    chip_.eeprom.program(now, chip_.eeprom.user[address_], data_);
  }
}

void WiredSide::present_password(unsigned index) {
  if (data_ == chip_.eeprom.config[cfg::i2c_passwords + index]) {
    chip_.shared.i2c_rights |= wired_rights[index];
    clear_failed_authentications(chip_, Side::i2c);
  } else {
    chip_.shared.i2c_rights = 0;
    count_failed_authentication(chip_, Side::i2c);
  }
}

std::uint8_t WiredSide::read(Duration now) {
  catch_up(now);
  if (phase_ != Phase::reading || !open_) return bus_released;
  if (!at_register()) return read_memory(now);
  if (!register_index_ || count_++ > 0) return bus_released;
  return read_register(chip_, now, address_ - wired_config)[*register_index_];
}

std::uint8_t WiredSide::read_memory(Duration now) {
  const unsigned address = address_ + count_ / block_size;
  const unsigned byte = count_++ % block_size;
  if (nfc_holds_memory(chip_, now) || chip_.eeprom.busy(now)) return bus_released;
  if (const auto block = sram_block(now, address)) {
    if (!sram_turn(chip_, now, Side::i2c, false)) return bus_released;
    const unsigned offset = *block * block_size + byte;
    if (offset == sram_size - 1) hand_over_sram(chip_, now, Side::i2c, false);
    return chip_.sram[offset];
  }
  if (chip_.waits_for_supply(now)) return bus_released;
  if (is_wired_config(address)) {
    const std::optional<TagBlock> value = read_config(chip_, Side::i2c, address - wired_config);
    return value ? (*value)[byte] : bus_released;
  }
  return may_use_user_block(chip_, Side::i2c, address, false) ? chip_.eeprom.user[address][byte]
                                                              : bus_released;
}

bool WiredSide::at_register() const {
  return within(address_, wired_config + session::status, wired_config + session::last);
}

std::optional<unsigned> WiredSide::sram_block(Duration now, unsigned address) const {
  if (mirrors(chip_, now, address)) return address;
  if (chip_.has_sram(now) && within(address, wired_sram, wired_sram + sram_blocks - 1))
    return address - wired_sram;
  return std::nullopt;
}

}  // namespace cellbench::sim::tag_parts
