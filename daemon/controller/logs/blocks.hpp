// The host reads secure blocks with these, and makes them without a controller.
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

/// The names are in the order of the suites' codes.
inline constexpr std::array<std::string_view, 3> suite_names{"cbc-hmac", "cbc-cmac", "gcm"};
std::string_view to_string(Suite suite);
std::optional<Suite> parse_suite(std::string_view name);

/// A log consists of records, each as the controller sent it.
struct Record {
  enum class Kind : std::uint8_t { unreadable, envelope, block };

  Kind kind = Kind::unreadable;
  Bytes bytes;
};

/// This is the content of an authentic block.
struct Block {
  std::uint16_t unit = 0;
  std::uint32_t life = 0;
  std::uint32_t serial = 0;
  std::uint16_t subsystem = 0;
  std::uint64_t time_ms = 0;  ///< This is Unix time.
  bool closes_log = false;
  Bytes metadata;  ///< It is empty unless it has changed.
  std::vector<firmware::Sample> samples;
  std::size_t size = 0;      ///< The sealed block has this many bytes.
  std::size_t bms_size = 0;  ///< Its plaintext has this many.

  /// Returns the headers' share of headers and samples. The IV, padding, tag and metadata do not count.
  double header_overhead() const;
};

/// Returns nothing unless the block is authentic under this key, and well formed.
std::optional<Block> open_block(ByteView sealed, const LogKey& key);

/// A synthetic unit makes a controller's records with no firmware or serial line, for loads and tests. A unit
/// takes a few milliseconds to make, and a block a few microseconds.
class SyntheticUnit {
 public:
  /// Starts a log for `recipient`, an end system of the same authority.
  SyntheticUnit(const Authority& authority, std::uint16_t unit, const firmware::Certificate& recipient,
                Suite suite, std::uint64_t time_ms, RandomSource& random);

  /// The envelope must be sent before the blocks.
  const Record& envelope() const { return envelope_; }
  /// Goes on under a new key and envelope, as after a reset.
  void rekey(std::uint64_t time_ms);
  /// Diagnoses and seals 1 to 32 samples. `time_ms` is Unix time, and not before the key's.
  Record block(std::span<const firmware::Sample> samples, std::uint64_t time_ms, ByteView metadata = {},
               std::uint16_t subsystem = 0);
  /// Returns the block that closes the log.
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
