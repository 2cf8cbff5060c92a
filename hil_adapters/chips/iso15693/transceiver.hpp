#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"
#include "hil_adapters/chips/iso15693/air.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode reader_unable{"reader_unable", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::iso15693 {

/// Every transceiver takes a request and a reply of this length, without CRC.
inline constexpr std::size_t frame_size_limit = 512;

enum class Outcome : std::uint8_t {
  pending,    ///< The exchange has not run yet.
  ok,         ///< A whole frame came with a good CRC. It may still be an error reply.
  no_reply,   ///< No tag answered.
  collision,  ///< Several tags answered.
  crc_error,
  framing_error,
  overrun,  ///< The reply was longer or later than the exchange allowed for.
};

std::string_view to_string(Outcome outcome);

/// This holds an exchange back until `delay` after an earlier one of the same list has ended, so that a
/// device's wait overlaps the exchanges between the two. The transceiver books what is left of the delay.
struct NotBefore {
  std::size_t exchange = 0;  ///< The earlier one has this index in the list.
  Duration delay{};
};

/// An exchange is one request and what became of it. It can be run again, or filled anew by `prepare`
/// (commands.hpp), without allocating.
struct Exchange {
  /// The request holds flags, command and parameters, without CRC. It is empty for a bare EOF.
  Bytes request;
  /// The reply has at most this length, with its flags and without CRC. It is 0 for a command that is never
  /// answered, and `frame_size_limit` if unknown. An error reply needs no allowance.
  std::size_t reply_size = 1;
  /// The reply may start this much later than t1, which is `write_time_limit` for a write-alike command. Such
  /// an exchange is polled, so it ends its batch, and takes only as long as the tag does.
  Duration reply_delay_limit{};
  ReplyRate rate = ReplyRate::high;
  /// Silence is likely, as in an inventory slot, so the reader looks for it early, at the cost of a round
  /// trip.
  bool often_silent = false;
  std::optional<NotBefore> not_before;

  Outcome outcome = Outcome::pending;
  /// The reply holds flags and data, without CRC. It is empty unless the outcome is `ok`.
  Bytes reply;
  /// The request started and the reply ended at these instants of the bench clock. They may be late by a USB
  /// round trip, but `ended` is never early, so a device's wait can be counted from it.
  Duration started{};
  Duration ended{};
  /// The reply came at least this long after t1, if the reader can tell.
  Duration late_by{};

  /// Returns the length that counts for a reply that has not been read.
  std::size_t awaited_size() const { return reply_size == frame_size_limit ? 1 : reply_size; }
};

/// Some readers lack these. docs/reader.md says what the layers above do then.
enum class Ability : std::uint8_t {
  bare_eof,       ///< The reader sends an EOF without a request.
  collisions,     ///< It tells replies that collide from silence.
  field_control,  ///< `field_off` takes the tags' power. Without this it only ends the reader's use.
  time_stamps,    ///< It times each exchange. Without this the times are those of the host's transfer.
};

/// A transceiver is a reader as the tag drivers see it. A driver derives from ReaderDriver.
class Transceiver {
 public:
  virtual ~Transceiver() = default;

  /// A layer in front of a reader must pass this question on.
  virtual bool can(Ability /*ability*/) const { return true; }
  /// Fails with `reader_unable` if the reader lacks the ability. `purpose` is the subject of the message.
  void require(Ability ability, std::string_view purpose) const;

  /// Returns once the tags have had their guard time. It does nothing if the field is on.
  virtual void field_on() = 0;
  /// This works after a stop request too. The next `field_on` first lets the tags' reset time pass.
  virtual void field_off() = 0;
  virtual bool field_is_on() const = 0;

  /// Runs the exchanges in order, in as few round trips as it can, and fills in their outcomes. It goes
  /// on after one has failed, so list together only what is safe then. It throws only if the bench
  /// itself fails or the run is stopped.
  virtual void run(std::span<Exchange> exchanges) = 0;

  void run_one(Exchange& exchange) { run({&exchange, 1}); }

  /// Returns every tag to its power-on state.
  void cycle_field() {
    require(Ability::field_control, "Restarting the tags");
    field_off();
    field_on();
  }
};

}  // namespace cellbench::iso15693
