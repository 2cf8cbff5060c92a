// One NTAG 5 link (NTP5332, NCx3310) as the reader sees it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>

#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/ntag5/configuration.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode tag_lost{"tag_lost", Blame::device};
inline constexpr ErrorCode tag_reset{"tag_reset", Blame::device};
inline constexpr ErrorCode tag_write_failed{"tag_write_failed", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::ntag5 {

inline constexpr std::size_t sram_size = 256;
/// Without the last block, which is a counter.
inline constexpr std::size_t memory_size = 2044;

using Signature = std::array<std::uint8_t, 32>;

/// Unaddressed requests are not offered: a tag refuses those by silence, as if it were gone.
enum class Addressing {
  selected,   ///< The tag must be the selected one. Saves 2.4 ms an exchange.
  addressed,  ///< Every request carries the UID.
};

/// Makes this the one selected tag. Fails with `tag_lost` if it is silent.
void select(iso15693::Transceiver& reader, iso15693::Uid uid);

/// Every operation may fail with `tag_lost` (it is gone), `tag_reset` (it is there but has lost power),
/// `tag_silent` (one frame was lost), `tag_refused`, `tag_collision` or `bad_reply`.
class Tag {
 public:
  /// Sends nothing.
  Tag(iso15693::Transceiver& reader, bus::Clock& clock, iso15693::Uid uid, Addressing addressing);

  iso15693::Uid uid() const { return uid_; }
  bus::Clock& clock() const { return clock_; }

  Signature read_signature();

  /// Configuration blocks or session registers.
  Bytes read_config(std::uint8_t first, std::size_t count);
  Block read_config(std::uint8_t number);
  Configuration read_configuration();
  /// Empty if the frame was lost, as it may be while harvesting starts.
  std::optional<Block> try_read_register(std::uint8_t number);

  /// Writes a block that `require_safe_write` allows. An EEPROM block is read back, which also settles a lost
  /// reply; if it differs, this fails with `tag_write_failed`.
  void write_config(std::uint8_t number, const Block& value);
  /// False if no reply came. The write may have taken effect all the same.
  bool try_write_config(std::uint8_t number, const Block& value);

  // Offsets and sizes are in bytes; a range outside the area fails with `bad_usage` before anything is sent.
  // A write keeps the rest of a block that it covers only in part.

  /// One exchange. SRAM needs VCC.
  Bytes read_sram(std::size_t offset, std::size_t size);
  void write_sram(std::size_t offset, ByteView data);
  Bytes read_memory(std::size_t offset, std::size_t size);
  void write_memory(std::size_t offset, ByteView data);

  /// Throws `tag_lost` or `tag_reset` if that is why the tag has gone quiet; returns if it answers again.
  void check_presence();

  // For the drivers of further commands. Nothing guards what they send.

  /// Runs one command, whatever comes of it. The result is valid until the next one.
  const iso15693::Exchange& send(std::uint8_t code, ByteView parameters, std::size_t data_size,
                                 Duration reply_delay_limit = {});
  /// The data of a finished exchange, or the error that explains it.
  ByteView data_of(const iso15693::Exchange& exchange);

 private:
  friend class MasterBatch;

  void prepare(iso15693::Exchange& exchange, std::uint8_t code,
               std::initializer_list<std::uint8_t> parameters, std::size_t data_size) const;
  /// Runs `exchange_`. The data is valid until it is prepared again.
  ByteView transact(Duration reply_delay_limit = {});
  bool answers(const iso15693::Target& target);
  void write_memory_block(std::size_t number, ByteView value);

  iso15693::Transceiver& reader_;
  bus::Clock& clock_;
  iso15693::Uid uid_;
  iso15693::Target target_;
  iso15693::Exchange exchange_;
};

}  // namespace cellbench::ntag5
