#include "hil_adapters/s32k144/lpuart.hpp"

#include <cmath>
#include <utility>

namespace cellbench::errors {
inline constexpr ErrorCode image_wrong_baud{"image_wrong_baud", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {
namespace {
namespace uart {

enum : Word { baud = 0x10, stat = 0x14, ctrl = 0x18, data = 0x1C };

constexpr Word tdre = bit(23), tc = bit(22), rdrf = bit(21), overrun = bit(19), stat_flags = 0xC1FFC000;
constexpr Word orie = bit(27), tie = bit(23), tcie = bit(22), rie = bit(21), te = bit(19), re = bit(18);
constexpr Word osr_and_sbr = 0x1F001FFF, rxempt = bit(12);
constexpr unsigned rx_pin = 6, tx_pin = 7;
constexpr Word mux = 2;
constexpr double bits_per_byte = 10;
/// Half of what 8N1 bears, since the other side errs too.
constexpr double tolerance = 0.02;

}  // namespace uart
}  // namespace

bool Lpuart::enabled() const { return (control_ & (uart::te | uart::re)) != 0; }

bool Lpuart::can_receive() const { return (control_ & uart::re) != 0 && pcc_.hz(Gate::lpuart1) != 0; }

Word Lpuart::status() const {
  return (to_send_ ? 0 : uart::tdre) | (sending() ? 0 : uart::tc) | (received_ ? uart::rdrf : 0) |
         (overrun_ ? uart::overrun : 0);
}

bool Lpuart::interrupt() const {
  // These enable bits are where their flags are.
  return (status() & control_ & (uart::tie | uart::tcie | uart::rie)) != 0 ||
         (overrun_ && (control_ & uart::orie) != 0);
}

Duration Lpuart::byte_time() {
  const Word hz = pcc_.hz(Gate::lpuart1);
  if (hz == 0)
    fail(errors::image_unclocked, "LPUART1 has no functional clock: see PCS in its PCC register, and DIV2");
  const Word osr = bits(baud_, 28, 24);
  const Word divider = (osr == 0 ? 16 : osr + 1) * bits(baud_, 12, 0);
  const double rate = divider == 0 ? 0 : static_cast<double>(hz) / divider;
  const unsigned host = outside_.host_baud();
  if (std::abs(rate / host - 1) > uart::tolerance) {
    fail(errors::image_wrong_baud, "LPUART1 runs at {:.0f} baud ({} Hz / {}), and the host's port at {}",
         rate, hz, divider, host);
  }
  return from_seconds(uart::bits_per_byte / rate);
}

void Lpuart::shift_out(Duration from) {
  port_.require(uart::tx_pin, uart::mux, "LPUART1's TX");
  sent_at_ = from + byte_time();
  outgoing_ = *std::exchange(to_send_, std::nullopt);
}

void Lpuart::listen() {
  if (received_at_ != never) return;
  incoming_ = outside_.serial_receive();
  if (!incoming_) return;
  received_at_ = time_.now() + from_seconds(uart::bits_per_byte / outside_.host_baud());
  port_.drive(uart::rx_pin, false);
  if (!can_receive()) incoming_.reset();
}

void Lpuart::finish_receiving() {
  received_at_ = never;
  port_.drive(uart::rx_pin, true);
  if (incoming_ && can_receive()) {
    port_.require(uart::rx_pin, uart::mux, "LPUART1's RX");
    byte_time();
    if (received_) overrun_ = true;
    if (!overrun_) received_ = incoming_;
  }
  listen();
}

void Lpuart::advance() {
  const Duration now = time_.now();
  if (now >= received_at_) finish_receiving();
  if (now < sent_at_) return;
  byte_time();  // Its clock must have lasted.
  outside_.serial_send(outgoing_);
  const Duration ended = std::exchange(sent_at_, never);
  if (to_send_) shift_out(ended);
}

Word Lpuart::read(Word offset) {
  switch (offset) {
    case uart::baud:
      return baud_;
    case uart::stat:
      return status();
    case uart::ctrl:
      return control_;
    case uart::data:
      return received_ ? *std::exchange(received_, std::nullopt) : uart::rxempt;
    default:
      no_such_register();
  }
}

void Lpuart::write(Word offset, Word value) {
  switch (offset) {
    case uart::baud:
      if (enabled()) fail(errors::image_misuse, "BAUD can change only while TE and RE are 0");
      baud_ = only(value, uart::osr_and_sbr);
      break;
    case uart::stat:
      if ((only(value, uart::stat_flags) & uart::overrun) != 0) overrun_ = false;
      break;
    case uart::ctrl:
      control_ = only(value, uart::orie | uart::tie | uart::tcie | uart::rie | uart::te | uart::re);
      break;
    case uart::data:
      if ((control_ & uart::te) == 0) fail(errors::image_misuse, "the transmitter is off");
      if (to_send_) fail(errors::image_misuse, "this overwrites a byte that is not yet sent; wait for TDRE");
      to_send_ = only(value, 0xFF);
      if (!sending()) shift_out(time_.now());
      break;
    default:
      no_such_register();
  }
}

}  // namespace cellbench::s32k144
