#include "daemon/readout/provision/dump.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "daemon/readout/provision/layout.hpp"
#include "daemon/readout/provision/securing.hpp"
#include "daemon/readout/provision/signing.hpp"

namespace cellbench::provision {
namespace {

using Explain = std::function<std::string(ByteView data)>;

template <typename Array>
Array array_of(ByteView data) {
  Array array{};
  std::copy_n(data.begin(), array.size(), array.begin());
  return array;
}

unsigned word_of(ByteView data, std::size_t at = 0) { return data[at] | data[at + 1] << 8; }

std::string explain_lock(std::uint8_t value) {
  if (value == header::open) return "writable";
  return value == header::locked ? "locked for good" : "invalid, and so locked";
}

std::string explain_global_header(std::uint8_t value, bool aes_mode) {
  if (!aes_mode) {
    return value == header::open ? "any reader can read and replace the passwords" : "passwords concealed";
  }
  if (value == header::open) return "block 58h is ignored";
  if (value == header::privileges_locked) return "block 58h is ignored; privileges locked";
  if (value == header::protecting) return "block 58h applies";
  if (value == header::protecting_privileges_locked) return "block 58h applies; privileges locked";
  return value == header::locked ? "block 58h applies; all keys locked" : "invalid";
}

std::string explain_limit(ByteView data, bool aes_mode) {
  constexpr unsigned enabled = 0x8000;
  constexpr unsigned exhausted = 0xFFFF;
  if ((word_of(data) & enabled) == 0) return "none";
  if (!aes_mode) return "on: wrong passwords are counted, and too many end authentication for good";
  return fmt::format("{} authentications are left, good or bad", exhausted - word_of(data));
}

std::string explain_key(ByteView data) {
  std::vector<std::string_view> names;
  for (std::size_t bit = 0; bit < privilege_names.size(); ++bit) {
    if ((data[ntag5::block_size] >> bit & 1) != 0) names.push_back(privilege_names[bit]);
  }
  if (data[1] == header::open) return "free: not active, and any reader can read and write it";
  if (data[1] != header::locked) return data[1] == header::key_disabled ? "disabled for good" : "invalid";
  return fmt::format("active and locked; privileges: {}{}", names.empty() ? "none" : "",
                     fmt::join(names, ", "));
}

std::string explain_device(ByteView data) {
  constexpr std::array uses{"I2C slave", "I2C master", "GPIO and PWM", "wired side off"};
  constexpr std::array arbiters{"normal", "mirror", "pass-through", "PHDC"};
  constexpr std::array fields{"reserved", "reserved", "low-field", "high-field"};
  return fmt::format("{}; SRAM {}; {} arbiter; {} harvesting{}", uses[data[1] >> 4 & 3],
                     ntag5::has_sram(array_of<ntag5::Block>(data)) ? "on" : "off", arbiters[data[1] >> 2 & 3],
                     fields[data[0] >> 2 & 3],
                     (data[0] & 0x02) != 0 ? ", which the reader cannot start" : "");
}

std::string explain_harvesting(ByteView data) {
  const ntag5::Configuration settings{.harvesting = array_of<ntag5::Block>(data)};
  const ntag5::Supply supply = settings.supply();
  return fmt::format("{:.1f} V at {:.1f} mA, {}{}", supply.volts, supply.milliamps.value_or(0),
                     settings.harvests_from_boot() ? "from boot" : "on demand",
                     settings.skips_power_check() ? ", without the power check" : "");
}

std::string explain_watchdog(ByteView data) {
  return fmt::format(
      "{:.1f} ms",
      to_ms(ntag5::Configuration{.watchdog = array_of<ntag5::Block>(data)}.i2c_timing().watchdog));
}

std::string explain_i2c(ByteView data) {
  return fmt::format("slave address {:02X}h; master clock at most {:.0f} kHz", data[0] & 0x7F,
                     ntag5::Configuration{.i2c = array_of<ntag5::Block>(data)}.i2c_timing().clock_hz() / 1e3);
}

/// From two bits: reading, then writing.
std::string_view explain_access(unsigned bits) {
  constexpr std::array<std::string_view, 4> words{"open", "read-protected", "write-protected",
                                                  "read- and write-protected"};
  return words[bits & 3];
}

std::string explain_security(ByteView data) {
  const auto security = array_of<ntag5::Block>(data);
  const bool passwords = (data[0] & security_mode_mask) == security_mode_passwords;
  const std::string_view other_mode = passwords ? "passwords" : "reserved mode";
  const std::size_t area1 = word_of(data, 2);
  return fmt::format("{}, {}; SRAM {}; blocks 37h to 54h {}; {}", in_aes_mode(security) ? "AES" : other_mode,
                     security_is_open(security) ? "changeable" : "locked for good",
                     explain_access(data[1] >> 2), explain_access(data[1]),
                     area1 * ntag5::block_size < ntag5::memory_size
                         ? fmt::format("area 1 from block {}", area1)
                         : "no area 1");
}

std::string explain_protection(ByteView data) {
  if (data[1] == 0) return "open";
  const std::string upper = fmt::format("{} from block {}", explain_access(data[1] >> 4), data[0]);
  return data[0] == 0 ? upper : fmt::format("{}; {} before it", upper, explain_access(data[1]));
}

/// For blocks whose first `width` bytes hold lock bits.
Explain count_locks(std::size_t width, unsigned per_bit, std::string_view things) {
  return [=](ByteView data) {
    unsigned count = 0;
    for (std::size_t i = 0; i < data.size(); ++i) {
      if (i % ntag5::block_size < width) count += per_bit * static_cast<unsigned>(std::popcount(data[i]));
    }
    return count == 0 ? "none" : fmt::format("{} {} locked", count, things);
  };
}

std::optional<Bytes> read_if_allowed(ProvisionedTag& work, std::uint8_t first, std::uint8_t last) {
  try {
    return work.tag().read_config(first, last - first + 1U);
  } catch (const Error& error) {
    if (error.code() != errors::tag_refused) throw;
    return std::nullopt;
  }
}

}  // namespace

Dump dump(ProvisionedTag& work) {
  namespace block = ntag5::block;
  Dump found{.model = has_aes(work) ? "NTP5332 or alike, with AES" : "NTP5312 or alike, without AES"};
  const auto add_range = [&](std::uint8_t first, std::uint8_t last, std::string name,
                             const Explain& explain) {
    std::optional<Bytes> data = read_if_allowed(work, first, last);
    std::string meaning = data ? explain(*data) : "the tag refuses to show it";
    found.settings.push_back({first, last, std::move(name), std::move(data), std::move(meaning)});
  };
  const auto add = [&](std::uint8_t number, std::string name, const Explain& explain) {
    add_range(number, number, std::move(name), explain);
  };
  const std::optional<Bytes> security = read_if_allowed(work, block::security, block::security);
  const bool aes_mode = security && in_aes_mode(array_of<ntag5::Block>(*security));

  add_range(block::signature, block::signature_header - 1, "signature", [&](ByteView) {
    const auto signer = trusted_signer(work, work.tag().read_signature());
    return signer ? "by " + *signer : "by no key in trust.keys";
  });
  add(block::signature_header, "signature lock", [](ByteView data) { return explain_lock(data[0]); });
  add(block::customer_id, "customer ID", [](ByteView data) { return fmt::format("{:04X}h", word_of(data)); });
  add(block::crypto_header, "global crypto header", [&](ByteView data) {
    return security ? explain_global_header(data[1], aes_mode) : "depends on block 3Fh";
  });
  add(block::limit_header, "lock of the limit", [](ByteView data) { return explain_lock(data[1]); });
  add(block::authentication_limit, "authentication limit",
      [&](ByteView data) { return explain_limit(data, aes_mode); });
  for (std::uint8_t slot = 0; aes_mode && slot < ntag5::aes_slot_count; ++slot) {
    add_range(key_header_block(slot), key_privileges_block(slot), fmt::format("AES slot {}", slot),
              explain_key);
  }
  add(block::config, "device", explain_device);
  add(block::watchdog, "I2C watchdog", explain_watchdog);
  add(block::harvesting, "harvesting", explain_harvesting);
  add(block::i2c, "I2C", explain_i2c);
  add(block::security, "security", explain_security);
  add(block::protection, "memory protection", explain_protection);
  add_range(0x6A, 0x89, "NFC write locks", count_locks(2, 1, "blocks"));
  add_range(0x8A, 0x91, "I2C write locks", count_locks(2, 4, "blocks"));
  add_range(0x92, 0x93, "NFC section locks", count_locks(1, 1, "sections"));
  add_range(0x94, 0x95, "I2C section locks", count_locks(1, 1, "sections"));
  return found;
}

}  // namespace cellbench::provision
