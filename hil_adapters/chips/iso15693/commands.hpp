// Building ISO/IEC 15693-3 requests, checking their replies, and the standard commands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"
#include "hil_adapters/chips/iso15693/uid.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode tag_silent{"tag_silent", Blame::device};
inline constexpr ErrorCode tag_refused{"tag_refused", Blame::device};
inline constexpr ErrorCode tag_collision{"tag_collision", Blame::device};
inline constexpr ErrorCode bad_reply{"bad_reply", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::iso15693 {

namespace flag {
inline constexpr std::uint8_t two_subcarriers = 0x01;
inline constexpr std::uint8_t high_rate = 0x02;
inline constexpr std::uint8_t inventory = 0x04;
inline constexpr std::uint8_t extension = 0x08;
inline constexpr std::uint8_t selected = 0x10;
inline constexpr std::uint8_t addressed = 0x20;
inline constexpr std::uint8_t option = 0x40;
inline constexpr std::uint8_t afi = 0x10;       ///< With `inventory`.
inline constexpr std::uint8_t one_slot = 0x20;  ///< With `inventory`.
inline constexpr std::uint8_t error = 0x01;     ///< In a reply.
}  // namespace flag

namespace command {
inline constexpr std::uint8_t inventory = 0x01;
inline constexpr std::uint8_t stay_quiet = 0x02;
inline constexpr std::uint8_t read_block = 0x20;
inline constexpr std::uint8_t write_block = 0x21;
inline constexpr std::uint8_t read_blocks = 0x23;
inline constexpr std::uint8_t select = 0x25;
inline constexpr std::uint8_t reset_to_ready = 0x26;
inline constexpr std::uint8_t system_information = 0x2B;
inline constexpr std::uint8_t fast_read_blocks = 0x2D;
inline constexpr std::uint8_t extended_read_block = 0x30;
inline constexpr std::uint8_t extended_write_block = 0x31;
inline constexpr std::uint8_t extended_read_blocks = 0x33;
inline constexpr std::uint8_t extended_system_information = 0x3B;
inline constexpr std::uint8_t fast_extended_read_blocks = 0x3D;

constexpr bool is_custom(std::uint8_t code) { return code >= 0xA0 && code <= 0xDF; }
}  // namespace command

/// Flags and an error code.
inline constexpr std::size_t error_reply_size = 2;

/// Whom a request is for.
struct Target {
  enum class Mode : std::uint8_t { unaddressed, addressed, selected };

  Mode mode = Mode::unaddressed;
  Uid uid;
  std::uint8_t manufacturer = nxp_manufacturer;  ///< Sent with custom commands.

  static constexpr Target unaddressed() { return {}; }
  static constexpr Target addressed(Uid uid) { return {Mode::addressed, uid, uid.manufacturer()}; }
  static constexpr Target selected() { return {Mode::selected, Uid(), nxp_manufacturer}; }
};

/// Makes `exchange` a new, prompt exchange whose reply holds `data_size` bytes after its flags. Custom
/// commands get their manufacturer code, and fast commands their rate. More parameters may be appended
/// to `exchange.request`; set `reply_delay_limit` and `not_before` afterwards.
void prepare(Exchange& exchange, const Target& target, std::uint8_t code, ByteView parameters,
             std::size_t data_size);

inline void prepare(Exchange& exchange, const Target& target, std::uint8_t code,
                    std::initializer_list<std::uint8_t> parameters, std::size_t data_size) {
  prepare(exchange, target, code, ByteView(parameters.begin(), parameters.size()), data_size);
}

/// Whether a reply of the expected length came, without the error flag.
inline bool succeeded(const Exchange& exchange) {
  return exchange.outcome == Outcome::ok && exchange.reply.size() == exchange.reply_size &&
         (exchange.reply[0] & flag::error) == 0;
}

/// The code of an error reply.
std::optional<std::uint8_t> refusal(const Exchange& exchange);
std::string_view refusal_meaning(std::uint8_t code);

/// The data after the flags of a reply of exactly the expected length. Otherwise fails with `tag_silent`,
/// `tag_refused`, `tag_collision` or `bad_reply`, naming the command.
ByteView checked_data(const Exchange& exchange);
/// The same, for a reply that may be shorter than `reply_size`.
ByteView checked_data_up_to(const Exchange& exchange);

void prepare_select(Exchange& exchange, Uid uid);
/// Any other selected tag goes back to the ready state.
void select(Transceiver& reader, Uid uid);
/// The tag then ignores all but addressed requests. It does not confirm this.
void stay_quiet(Transceiver& reader, Uid uid);
void reset_to_ready(Transceiver& reader, const Target& target);

struct SystemInformation {
  Uid uid;
  std::optional<std::uint8_t> dsfid;
  std::optional<std::uint8_t> afi;
  std::optional<std::size_t> block_count;  ///< At most 256, whatever the tag holds.
  std::optional<std::size_t> block_size;
  std::optional<std::uint8_t> ic_reference;
};

/// From a reply's data. Empty if its length is not what its first byte announces.
std::optional<SystemInformation> parse_system_information(ByteView data);
SystemInformation system_information(Transceiver& reader, const Target& target);

/// One read of up to 256 blocks; past block 255 it uses the extended command. A short reply, which is how
/// NXP's tags answer a read past their end, fails with `bad_reply`.
Bytes read_blocks(Transceiver& reader, const Target& target, std::uint16_t first, std::size_t count,
                  std::size_t block_size = 4, ReplyRate rate = ReplyRate::high);
void write_block(Transceiver& reader, const Target& target, std::uint16_t block, ByteView data);

}  // namespace cellbench::iso15693
