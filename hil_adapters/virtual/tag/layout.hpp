// Where things lie in an NTAG 5 link, after NXP's NTP53x2 data sheet, rev. 3.3.
#pragma once

#include <array>
#include <cstdint>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/virtual/tag/setup.hpp"

namespace cellbench::sim::tag_parts {

inline constexpr Duration never = Duration::max();

constexpr bool any(unsigned value, unsigned mask) { return (value & mask) != 0; }
constexpr bool within(unsigned value, unsigned first, unsigned last) {
  return value >= first && value <= last;
}
constexpr unsigned low_first(std::uint8_t low, std::uint8_t high) { return low | unsigned{high} << 8; }
constexpr std::uint8_t bits_if(bool condition, std::uint8_t bits) { return condition ? bits : 0; }
inline TagBlock block_from(ByteView bytes) { return {bytes[0], bytes[1], bytes[2], bytes[3]}; }

enum class Side { nfc, i2c };

inline constexpr unsigned block_size = 4;
inline constexpr unsigned user_blocks = 0x200;
inline constexpr unsigned counter_block = 0x1FF;
inline constexpr unsigned config_blocks = 0xA0;
inline constexpr unsigned sram_blocks = 0x40;
inline constexpr unsigned sram_size = sram_blocks * block_size;

using Sram = std::array<std::uint8_t, sram_size>;
using ConfigArea = std::array<TagBlock, config_blocks>;

/// Blocks of the configuration EEPROM.
namespace cfg {
inline constexpr unsigned signature = 0x00;
inline constexpr unsigned header = 0x08;
inline constexpr unsigned customer_id = 0x09;
inline constexpr unsigned global_crypto_header = 0x0C;
inline constexpr unsigned crypto_config_header = 0x0D;
inline constexpr unsigned auth_limit = 0x0E;
inline constexpr unsigned key_headers = 0x10;
inline constexpr unsigned last_key_header = 0x17;
inline constexpr unsigned keys = 0x20;
inline constexpr unsigned last_key = 0x2F;
inline constexpr unsigned i2c_key_header = 0x30;
inline constexpr unsigned i2c_protection = 0x31;
inline constexpr unsigned i2c_auth_limit = 0x32;
inline constexpr unsigned i2c_passwords = 0x33;
inline constexpr unsigned last_i2c_password = 0x36;
inline constexpr unsigned device = 0x37;
inline constexpr unsigned sync = 0x38;
inline constexpr unsigned watchdog = 0x3C;
inline constexpr unsigned harvest = 0x3D;
inline constexpr unsigned i2c = 0x3E;
inline constexpr unsigned security = 0x3F;
inline constexpr unsigned sram_boot = 0x45;
inline constexpr unsigned last_sram_boot = 0x54;
inline constexpr unsigned afi = 0x55;
inline constexpr unsigned dsfid = 0x56;
inline constexpr unsigned protection = 0x58;
inline constexpr unsigned nfc_locks = 0x6A;
inline constexpr unsigned i2c_locks = 0x8A;
inline constexpr unsigned nfc_section_locks = 0x92;
inline constexpr unsigned i2c_section_locks = 0x94;
inline constexpr unsigned last_lock = 0x95;

inline constexpr std::uint8_t header_open = 0x81;
inline constexpr std::uint8_t header_locked = 0xE7;
}  // namespace cfg

/// Session registers.
namespace session {
inline constexpr unsigned status = 0xA0;
inline constexpr unsigned device = 0xA1;
inline constexpr unsigned sync = 0xA2;
inline constexpr unsigned gpio = 0xA3;
inline constexpr unsigned watchdog = 0xA6;
inline constexpr unsigned harvest = 0xA7;
inline constexpr unsigned event = 0xA8;
inline constexpr unsigned slave = 0xA9;
inline constexpr unsigned reset = 0xAA;
inline constexpr unsigned event_release = 0xAB;
inline constexpr unsigned master_transfer = 0xAC;
inline constexpr unsigned master_status = 0xAD;
inline constexpr unsigned last = 0xAF;
}  // namespace session

namespace config0 {
inline constexpr std::uint8_t sram_copy = 0x80;
inline constexpr std::uint8_t nfc_off = 0x20;  // In the session register only.
inline constexpr std::uint8_t harvest_mode = 0x0C;
inline constexpr std::uint8_t lock_session = 0x02;
inline constexpr std::uint8_t auto_standby = 0x01;
}  // namespace config0

namespace config1 {
inline constexpr std::uint8_t arbiter_when_harvesting = 0x80;
inline constexpr std::uint8_t use_case = 0x30;
inline constexpr std::uint8_t use_slave = 0x00;
inline constexpr std::uint8_t use_master = 0x10;
inline constexpr std::uint8_t arbiter = 0x0C;
inline constexpr std::uint8_t sram_enable = 0x02;
inline constexpr std::uint8_t nfc_to_i2c = 0x01;
}  // namespace config1

namespace config2 {
inline constexpr std::uint8_t extended_commands = 0x08;
inline constexpr std::uint8_t lock_commands = 0x04;
}  // namespace config2

/// Byte 1 of the session register `slave`.
namespace slave_config {
inline constexpr std::uint8_t watchdog_expired = 0x10;
inline constexpr std::uint8_t soft_reset = 0x08;
inline constexpr std::uint8_t reset_on_repeated_start = 0x04;
inline constexpr std::uint8_t off = 0x01;
}  // namespace slave_config

/// What a password or a key grants. A password's identifier is its bit.
namespace right {
inline constexpr std::uint8_t read = 0x01;
inline constexpr std::uint8_t write = 0x02;
inline constexpr std::uint8_t privacy = 0x04;
inline constexpr std::uint8_t destroy = 0x08;
inline constexpr std::uint8_t eas_afi = 0x10;
inline constexpr std::uint8_t area1_read = 0x40;
inline constexpr std::uint8_t area1_write = 0x80;
}  // namespace right

/// The locks that GET NXP SYSTEM INFO shows.
namespace lock {
inline constexpr std::uint8_t afi = 0x01;
inline constexpr std::uint8_t eas = 0x02;
inline constexpr std::uint8_t dsfid = 0x04;
inline constexpr std::uint8_t protection = 0x08;
}  // namespace lock

}  // namespace cellbench::sim::tag_parts
