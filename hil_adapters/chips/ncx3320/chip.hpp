// The NCx3320 at the level of its registers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/spi.hpp"
#include "hil_adapters/chips/iso15693/transceiver.hpp"
#include "hil_adapters/chips/ncx3320/registers.hpp"
#include "hil_adapters/chips/ncx3320/settings.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode reader_silent{"reader_silent", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::ncx3320 {

/// What the chip says of the exchange in hand.
struct Status {
  /// The registers that are read for it.
  static constexpr std::size_t size = 6;

  std::uint8_t irq0;
  std::uint8_t irq1;
  std::uint8_t error;
  std::size_t length;

  bool sent() const { return (irq0 & irq::sent) != 0; }
  bool received() const { return (irq0 & irq::received) != 0; }
  bool timed_out() const { return (irq1 & irq::timer0) != 0; }
  /// `pending` while the exchange goes on. A frame of more than `room` bytes is an overrun.
  iso15693::Outcome outcome(std::size_t room) const;
};

/// The `add_` functions, and `wait_until`, extend the batch that `begin` opens and `send` runs. The others
/// make their own round trips.
class Chip {
 public:
  Chip(bus::SpiBus& spi, bus::Clock& clock, const Settings& settings);

  /// Resets the chip and sets it up for ISO 15693, with the field off. Fails with `reader_silent`.
  void initialise();
  /// False until then, and after a failure that may have cost the chip its settings.
  bool initialised() const { return initialised_; }
  void forget_settings() { initialised_ = false; }
  std::uint8_t version() const { return version_; }
  const bus::SpiAbilities& abilities() const { return abilities_; }
  /// The time of all the bytes sent so far.
  Duration spi_time() const { return spi_time_; }

  void set_field(bool on);
  /// Turns the field off from any state, and holds PDOWN if it is wired. Only `initialise` may follow.
  void shut_down();
  /// With the field off this sends nothing, and the chip must be initialised anew.
  void set_antenna(const Antenna& antenna, bool field_is_on);
  iso15693::ReplyRate rate() const { return rate_; }
  void set_rate(iso15693::ReplyRate rate);

  /// What is wrong with waiting inside the adapter, by the chip's own timer, if anything.
  std::optional<std::string> try_timed_waits();
  /// What is wrong with reading past the end of the FIFO, if anything.
  std::optional<std::string> try_blind_reads();

  void begin();
  /// The earliest instant at which the batch can get to its present end.
  Duration time() const {
    return begun_ + batch_.waiting() + byte_time_ * static_cast<Duration::rep>(batch_.sent().size());
  }
  std::size_t reply_size() const { return batch_.received().size(); }
  void wait_until(Duration instant) { batch_.wait(instant - time()); }
  /// Returns by how much the batch ended after `time()`. Added to an instant within the batch, that gives
  /// the latest at which it can have been.
  Duration send();

  /// Loads a request, to be answered within `timeout` of its end.
  void add_request(ByteView request, Duration timeout);
  /// Sends the request, once t2 has passed since the last reply.
  void add_start();
  /// Reads the status and then `data_size` bytes of the FIFO, whatever it holds. Returns their place.
  std::size_t add_status(std::size_t data_size);
  /// Ends any command and empties the FIFO.
  void add_abort();

  /// Fails with `reader_silent` if the chip is gone or has been reset.
  Status status(std::size_t place);
  ByteView data(std::size_t place, std::size_t size) const {
    return batch_.received().subspan(place + Status::size, size);
  }

 private:
  void reset();
  void load_protocol(iso15693::ReplyRate rate);
  void write_settings();
  void add_timer(std::uint8_t control, Duration time);
  /// Returns the place of the first value.
  std::size_t add_read(std::initializer_list<Register> addresses, std::size_t fifo_bytes = 0);
  std::uint8_t read(Register address);
  /// Reads a register until `done` or a deadline. Returns its last value.
  std::uint8_t poll(Register address, bool (*done)(std::uint8_t));
  std::uint8_t drv_mode(bool field) const;

  bus::SpiBus& spi_;
  bus::Clock& clock_;
  Settings settings_;
  bus::SpiAbilities abilities_;
  Duration byte_time_{};
  bus::SpiBatch batch_;
  Bytes addresses_;
  Duration begun_{};
  Duration spi_time_{};
  std::uint8_t version_ = 0;
  bool initialised_ = false;

  // What the registers hold, so that an exchange writes only what differs.
  bool field_ = false;
  bool bare_eof_ = false;
  iso15693::ReplyRate rate_ = iso15693::ReplyRate::high;
  std::optional<Duration> timeout_;
};

}  // namespace cellbench::ncx3320
