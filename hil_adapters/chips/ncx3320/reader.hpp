#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "hil_adapters/base/stop.hpp"
#include "hil_adapters/bus/spi.hpp"
#include "hil_adapters/chips/iso15693/reader_driver.hpp"
#include "hil_adapters/chips/ncx3320/chip.hpp"
#include "hil_adapters/chips/ncx3320/settings.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode batching_unavailable{"batching_unavailable", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::ncx3320 {

/// This drives an NXP NCx3320 or CLRC663 on an SPI bus. docs/reader.md explains the two modes. A reply of
/// unknown length is polled to its end.
class Reader final : public iso15693::ReaderDriver {
 public:
  /// Resets the chip, which turns the field off, and settles the mode. It fails with `bad_reader_setting`,
  /// `reader_silent` or `batching_unavailable`.
  Reader(bus::SpiBus& spi, bus::Clock& clock, bus::Ledger& ledger, const StopFlag& stop,
         const Settings& settings = {});
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  /// Turns the field off.
  ~Reader() override;

  /// The mode is `batched` or `polled`.
  Mode mode() const { return mode_; }
  /// The user should know these things, such as a fall-back to polling. Each has been logged too.
  const std::vector<std::string>& warnings() const { return warnings_; }
  std::uint8_t version() const { return chip_.version(); }

  /// Turns the field off and leaves the chip to other code. The next `field_on` resets it.
  void let_go();

  /// Tells whether a failure has left the field in no known state. A write that goes astray during a reset
  /// can turn it on.
  bool field_in_doubt() const { return resetting_ || (field_on_ && !chip_.initialised()); }

  /// This takes effect at once if the field is on. Otherwise it sends nothing until the next `field_on`.
  void set_antenna(const Antenna& antenna);

  void field_on() override;
  void field_off() override;
  bool field_is_on() const override { return field_on_; }
  void run(std::span<iso15693::Exchange> exchanges) override;

 private:
  using Exchange = iso15693::Exchange;
  using Exchanges = std::span<Exchange>;

  /// A call's overheads are booked from these readings.
  struct Account {
    Duration start, floor, usb, spi;
  };

  void choose_mode();
  void warn(std::string message);
  void admit(Exchanges exchanges);
  std::size_t send(Exchanges exchanges, std::size_t first) override;

  /// Runs as many exchanges from `first` on as one batch takes, and returns the index after the last.
  std::size_t run_batch(Exchanges exchanges, std::size_t first);
  void add_to_batch(Exchanges exchanges, std::size_t index);
  void collect(Exchange& exchange, std::size_t place, Duration lag);
  bool is_routine(const Exchange& exchange) const;

  void run_polled(Exchanges exchanges, std::size_t index);
  Status await_end(Exchange& exchange, Status status, Duration looked);
  Status look();

  Duration earliest_start(Exchanges exchanges, std::size_t index) const;
  /// Returns the latest end of a prompt reply of `size` bytes.
  Duration reply_end(const Exchange& exchange, std::size_t size) const;
  void note_end(const Exchange& exchange);
  Account open_account() const;
  void settle(const Account& account);

  const StopFlag& stop_;
  Settings settings_;
  Chip chip_;
  Mode mode_ = Mode::polled;
  std::vector<std::string> warnings_;
  /// The status of each exchange of the list in hand has this place in its batch.
  std::vector<std::size_t> places_;
  bool field_on_ = false;
  bool resetting_ = false;
  Duration field_off_at_{};
  /// The chip holds a request back by itself until t2 is over, which is at this instant or before.
  Duration t2_over_{};
  /// No request may be started before this instant, which the chip knows nothing of.
  Duration hold_until_{};
  /// These command codes have succeeded since the field came on and since anything went wrong.
  std::bitset<256> routine_;
};

}  // namespace cellbench::ncx3320
