// The NTAG 5's configuration blocks and session registers (NXP NTP53x2 data sheet, rev. 3.3): what they
// mean, what a sensor tag needs in them, and which writes are safe. Nothing here talks to a tag.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode unsafe_write{"unsafe_write", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::ntag5 {

inline constexpr std::size_t block_size = 4;
using Block = std::array<std::uint8_t, block_size>;

namespace block {
// Identity and security, which only provisioning writes.
inline constexpr std::uint8_t signature = 0x00;  ///< The first of eight.
inline constexpr std::uint8_t signature_header = 0x08;
inline constexpr std::uint8_t customer_id = 0x09;
inline constexpr std::uint8_t crypto_header = 0x0C;
inline constexpr std::uint8_t limit_header = 0x0D;
inline constexpr std::uint8_t authentication_limit = 0x0E;
inline constexpr std::uint8_t key_headers = 0x10;  ///< A header and the privileges for each of four keys.
inline constexpr std::uint8_t keys = 0x20;         ///< Four blocks for each key, or one for each password.
inline constexpr std::uint8_t last_key = 0x2F;
inline constexpr std::uint8_t security = 0x3F;
inline constexpr std::uint8_t protection = 0x58;
// In EEPROM: they apply once the field has been cycled.
inline constexpr std::uint8_t config = 0x37;
inline constexpr std::uint8_t watchdog = 0x3C;
inline constexpr std::uint8_t harvesting = 0x3D;
inline constexpr std::uint8_t i2c = 0x3E;
// Session registers.
inline constexpr std::uint8_t status = 0xA0;
inline constexpr std::uint8_t config_in_force = 0xA1;
inline constexpr std::uint8_t harvest_control = 0xA7;
inline constexpr std::uint8_t i2c_status = 0xAD;
inline constexpr std::uint8_t last_register = 0xAF;

constexpr bool is_register(std::size_t number) { return number >= status && number <= last_register; }
}  // namespace block

/// Why a write could do lasting harm. Empty if it cannot.
std::string_view danger_in(std::uint8_t number, const Block& value);
/// The guard of every WRITE CONFIG outside provisioning. Fails with `unsafe_write` for any block but 37h, 3Ch
/// to 3Eh and the session registers, and for a value that could leave the tag out of reach.
void require_safe_write(std::uint8_t number, const Block& value);

/// What harvesting is to deliver at VOUT.
struct Supply {
  double volts = 3.0;  ///< 1.8, 2.4 or 3.0.
  /// Up to 12.5, rounded up to the tag's next step. Without it, any step that can feed a BMP180 will do,
  /// and a tag that has less is set to 2.7 mA.
  std::optional<double> milliamps;

  /// Fails with `bad_usage` if the tag has no such setting.
  void validate() const;
};

/// Whether CONFIG_1, as block 37h or register A1h holds it, says so.
bool is_i2c_master(const Block& config);
bool has_sram(const Block& config);

/// The I2C master's speed and time-out.
struct I2cTiming {
  unsigned clock_divisor = 16;  ///< Of 6.78 MHz.
  Duration watchdog = 20ms;

  double clock_hz() const;
  /// An upper bound for the address and `size` bytes.
  Duration transfer_time(std::size_t size) const;
};

struct BlockChange {
  std::uint8_t number = 0;
  Block before{};
  Block after{};
  std::string reason;  ///< What is wrong with `before`.
};

/// The four EEPROM blocks that may be written.
struct Configuration {
  Block config{};
  Block watchdog{};
  Block harvesting{};
  Block i2c{};

  /// 0 V stands for the reserved code.
  Supply supply() const;
  bool harvests_from_boot() const;
  bool skips_power_check() const;
  I2cTiming i2c_timing() const;

  /// Why the tag cannot harvest `wanted` as it is. Empty if it can.
  std::string harvesting_problem(const Supply& wanted) const;
  /// Why its I2C clock or watchdog is unfit for a sensor. Empty if both are sound.
  std::string i2c_problem() const;
  /// The fewest writes that make it an I2C master which harvests `wanted`. All other bits stay as they are.
  std::vector<BlockChange> changes_for(const Supply& wanted) const;
};

}  // namespace cellbench::ntag5
