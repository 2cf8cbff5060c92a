// The security settings in an NTAG 5's configuration blocks (NTP53x2 data sheet, rev. 3.3, section 8.1.3).
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "hil_adapters/chips/ntag5/tag.hpp"

namespace cellbench::provision {

namespace header {
inline constexpr std::uint8_t open = 0x81;
inline constexpr std::uint8_t locked = 0xE7;
inline constexpr std::uint8_t key_disabled = 0xFF;
// The global header in AES mode has these too.
inline constexpr std::uint8_t privileges_locked = 0x87;
inline constexpr std::uint8_t protecting = 0xC1;
inline constexpr std::uint8_t protecting_privileges_locked = 0xC7;
}  // namespace header

// Block 3Fh.
inline constexpr std::uint8_t security_mode_mask = 0x07;
inline constexpr std::uint8_t security_mode_aes = 0x02;
inline constexpr std::uint8_t security_mode_passwords = 0x05;
inline constexpr std::uint8_t sram_read_protected = 0x04;
inline constexpr std::uint8_t sram_write_protected = 0x08;
constexpr bool in_aes_mode(const ntag5::Block& security) {
  return (security[0] & security_mode_mask) == security_mode_aes;
}
constexpr bool security_is_open(const ntag5::Block& security) { return security[0] >> 5 == 0b101; }

// Block 58h, byte 1, for the blocks from the pointer on. Those before it have the bits four places lower.
inline constexpr std::uint8_t memory_read_protected = 0x10;
inline constexpr std::uint8_t memory_write_protected = 0x20;

/// A key's privileges, from bit 0.
inline constexpr std::array<std::string_view, 8> privilege_names{
    "read", "write", "privacy", "destroy", "eas_afi", "crypto_config", "area1_read", "area1_write"};

constexpr std::uint8_t key_header_block(std::uint8_t slot) { return ntag5::block::key_headers + 2 * slot; }
constexpr std::uint8_t key_privileges_block(std::uint8_t slot) { return key_header_block(slot) + 1; }

}  // namespace cellbench::provision
