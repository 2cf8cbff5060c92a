// Secure blocks on the host: reading them, and making them without a controller.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "daemon/controller/keys/authority.hpp"
#include "firmware_stubs/core/secure_block.hpp"
#include "hil_adapters/base/bytes.hpp"

namespace cellbench::mcu {

using firmware::LogKey;
using firmware::Suite;

/// In the order of the suites' codes.
inline constexpr std::array<std::string_view, 3> suite_names{"cbc-hmac", "cbc-cmac", "gcm"};
std::string_view to_string(Suite suite);
std::optional<Suite> parse_suite(std::string_view name);

/// What a log consists of, as the controller sent it.
struct Record {
  enum class Kind : std::uint8_t { unreadable, envelope, block };

  Kind kind = Kind::unreadable;
  Bytes bytes;
};

/// An authentic block's content.
struct Block {
  std::uint16_t unit = 0;
  std::uint32_t life = 0;
  std::uint32_t serial = 0;
  std::uint16_t subsystem = 0;
  std::uint64_t time_ms = 0;  ///< Unix time.
  bool closes_log = false;
  Bytes metadata;  ///< Empty unless it has changed.
  std::vector<firmware::Sample> samples;
  std::size_t size = 0;      ///< Of the secure block.
  std::size_t bms_size = 0;  ///< Of its plaintext.

  /// The headers' share of headers and samples: no IV, padding, tag or metadata counts.
  double header_overhead() const;
};

/// Nothing unless the block is authentic under this key, and well formed.
std::optional<Block> open_block(ByteView sealed, const LogKey& key);

/// Makes a controller's records with no firmware or line, for loads and tests. A unit takes a few
/// milliseconds to make, and a block a few microseconds.
class SyntheticUnit {
 public:
  /// Starts a log for `recipient`, an end system of the same authority.
  SyntheticUnit(const Authority& authority, std::uint16_t unit, const firmware::Certificate& recipient,
                Suite suite, std::uint64_t time_ms, RandomSource& random);

  /// It goes before the blocks.
  const Record& envelope() const { return envelope_; }
  /// Goes on under a new key and envelope, as after a reset.
  void rekey(std::uint64_t time_ms);
  /// Of 1 to 32 samples, which it diagnoses. `time_ms` is Unix time, and not before the key's.
  Record block(std::span<const firmware::Sample> samples, std::uint64_t time_ms, ByteView metadata = {},
               std::uint16_t subsystem = 0);
  /// The log's last block.
  Record close(std::uint64_t time_ms) { return block({}, time_ms); }

 private:
  Identity identity_;
  firmware::Certificate recipient_;
  firmware::Drbg random_;
  LogKey key_;
  Record envelope_;
  std::uint32_t serial_ = 0;
  std::uint32_t last_log_id_ = 0;
};

}  // namespace cellbench::mcu
