#include "hil_adapters/chips/ncx3320/chip.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "hil_adapters/chips/ncx3320/direct_access.hpp"

namespace cellbench::ncx3320 {
namespace {

/// NXP publishes no start-up time. Its driver holds PDOWN for 2 ms and then waits as long.
constexpr Duration power_down_time = 2ms;
constexpr Duration chip_start_time = 2ms;
/// For starting, SoftReset and LoadProtocol.
constexpr Duration chip_command_limit = 100ms;
constexpr Duration chip_poll_interval = 200us;

constexpr std::uint8_t protocol_26k = 0x0A;
constexpr std::uint8_t protocol_53k = 0x0B;
constexpr std::uint8_t rx_ctrl_26k = 0x02;
constexpr std::uint8_t rx_ctrl_53k = 0x03;
/// CRC-16, preset FFFF, inverted, on.
constexpr std::uint8_t iso15693_crc = 0x7B;
constexpr std::uint8_t send_data = 0x08;
constexpr std::uint8_t send_no_data = 0x00;
constexpr std::uint8_t frame_sof_and_eof = 0x0F;
constexpr std::uint8_t frame_eof_only = 0x0C;
constexpr std::uint8_t tx_wait_from_reply = 0x80;
constexpr std::size_t cycles_per_tx_wait_tick = 16;
/// Deaf for 264 us after a request.
constexpr std::uint8_t rx_wait_264_us = 0x9C;
constexpr std::uint8_t receive_from_antenna = 0x12;

constexpr std::string_view wiring_advice =
    "check its power and crystal, SCK, MOSI, MISO and chip select, that PDOWN is low, and that IFSEL0 is low "
    "and IFSEL1 high";

/// From the registers in the order of `Chip::add_status`.
Status parse_status(ByteView values) {
  return {values[0], values[1], values[2],
          static_cast<std::size_t>((values[3] & fifo::length_high_mask) << 8 | values[4])};
}

}  // namespace

iso15693::Outcome Status::outcome(std::size_t room) const {
  using iso15693::Outcome;
  if (!received()) {
    // Before the request is out, the error bits are still those of the last frame.
    if (sent() && (error & fault::short_frame) != 0) return Outcome::framing_error;
    return timed_out() ? Outcome::no_reply : Outcome::pending;
  }
  if ((error & fault::collision) != 0) return Outcome::collision;
  if ((error & fault::protocol) != 0) return Outcome::framing_error;
  if ((error & fault::integrity) != 0) return Outcome::crc_error;
  if (length == 0) return Outcome::framing_error;
  // What clears the overflow bit is not documented, so it counts only with a full FIFO.
  const bool overflowed = length >= fifo::size && (error & fault::fifo_overflow) != 0;
  return length > room || overflowed ? Outcome::overrun : Outcome::ok;
}

Chip::Chip(bus::SpiBus& spi, bus::Clock& clock, const Settings& settings)
    : spi_(spi), clock_(clock), settings_(settings), abilities_(spi.abilities()) {
  check(settings, abilities_.clock_hz);
  byte_time_ = abilities_.byte_time();
}

void Chip::initialise() {
  initialised_ = false;
  field_ = false;
  bare_eof_ = false;
  timeout_.reset();
  reset();
  begin();
  // IRQ0, IRQ1 and their enables. The IRQ pin stays off.
  batch_.write({writing(Register::irq0), irq::clear_all, irq::clear_all,
                irq::idle | irq::sent | irq::received, irq::timer0});
  send();
  load_protocol(iso15693::ReplyRate::high);
  write_settings();
  initialised_ = true;
}

void Chip::reset() {
  if (abilities_.power_down_pin) {
    for (const bool down : {true, false}) {
      begin();
      batch_.set_power_down(down);
      send();
      clock_.sleep_for(down ? power_down_time : chip_start_time);
    }
  }
  version_ = poll(Register::version, DirectAccess::is_live);
  if (!DirectAccess::is_live(version_)) {
    fail(errors::reader_silent, "the reader does not answer (its version reads {:02X}); {}", version_,
         wiring_advice);
  }
  // Also after PDOWN, which may turn out not to be wired.
  begin();
  batch_.write({writing(Register::command), command::soft_reset});
  send();
  clock_.sleep_for(chip_start_time);
  const auto is_idle = [](std::uint8_t value) { return (value & command::mask) == command::idle; };
  if (!is_idle(poll(Register::command, is_idle))) {
    fail(errors::reader_silent, "the reader does not come out of reset; {}", wiring_advice);
  }
}

void Chip::load_protocol(iso15693::ReplyRate rate) {
  begin();
  add_abort();
  batch_.write({writing(Register::irq0), irq::clear_all, irq::clear_all});
  batch_.write({writing(Register::fifo_data), rate == iso15693::ReplyRate::fast ? protocol_53k : protocol_26k,
                protocol_26k});
  batch_.write({writing(Register::command), command::load_protocol});
  send();
  const auto is_done = [](std::uint8_t value) { return (value & irq::idle) != 0; };
  if (!is_done(poll(Register::irq0, is_done))) {
    initialised_ = false;
    fail(errors::reader_silent, "the reader does not load the ISO 15693 protocol; {}", wiring_advice);
  }
  rate_ = rate;
}

void Chip::write_settings() {
  const Antenna& antenna = settings_.antenna;
  // One tick more, as the first may be cut short.
  const std::size_t tx_wait = ticks_in(settings_.t2, cycles_per_tx_wait_tick) + 1;
  const auto tx_wait_control = static_cast<std::uint8_t>(tx_wait_from_reply | (tx_wait >> 8) << 3);
  const auto tx_wait_low = static_cast<std::uint8_t>(tx_wait);
  begin();
  // Registers 28 to 39. The zeros are those that ISO 15693 has no use for.
  batch_.write({writing(Register::drv_mode), drv_mode(false), antenna.tx_amp, antenna.drv_con, antenna.txl,
                iso15693_crc, iso15693_crc, send_data, 0, 0, tx_wait_control, tx_wait_low, frame_sof_and_eof,
                0, rx_ctrl_26k, rx_wait_264_us, antenna.rx_threshold, receive_from_antenna, antenna.rx_ana});
  const std::size_t place =
      add_read({Register::tx_crc_preset, Register::tx_wait_low, Register::rx_wait, Register::drv_mode});
  send();
  const std::array expected{iso15693_crc, tx_wait_low, rx_wait_264_us};
  const ByteView read_back = batch_.received().subspan(place, expected.size() + 1);
  const Bytes found(read_back.begin(), read_back.end() - 1);
  const bool field_came_on = (read_back.back() & driver::enable) != 0;
  if (field_came_on) set_field(false);
  if (field_came_on || !std::equal(expected.begin(), expected.end(), found.begin())) {
    fail(errors::reader_silent,
         "the reader's registers read {} after {} was written; shorten the wires or lower the SPI clock, and "
         "check that the chip is an NCx3320 or CLRC663",
         to_hex(found, " "), to_hex(expected, " "));
  }
}

std::uint8_t Chip::drv_mode(bool field) const {
  return static_cast<std::uint8_t>((settings_.antenna.drv_mode & ~driver::enable) |
                                   (field ? driver::enable : 0));
}

void Chip::set_field(bool on) {
  // After a failure the adapter may have let go of PDOWN, and the chip takes no write until it has restarted.
  if (!initialised_) poll(Register::version, DirectAccess::is_live);
  // SPI has no CRC, and a write that went astray must not leave the field on.
  constexpr int attempts = 3;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    begin();
    batch_.write({writing(Register::command), command::idle});
    batch_.write({writing(Register::drv_mode), drv_mode(on)});
    const std::size_t place = add_status(0);
    send();
    field_ = on;
    if (on) status(place);
    if (on || (batch_.received()[place + Status::size - 1] & driver::enable) == 0) return;
  }
  initialised_ = false;
  if (!abilities_.power_down_pin) {
    fail(errors::reader_silent, "the reader does not turn its field off; {}", wiring_advice);
  }
  begin();
  batch_.set_power_down(true);
  send();
}

void Chip::shut_down() {
  initialised_ = false;
  // SPI is tried as well, since PDOWN may turn out not to be wired.
  set_field(false);
  if (!abilities_.power_down_pin) return;
  begin();
  batch_.set_power_down(true);
  send();
}

void Chip::set_antenna(const Antenna& antenna, bool field_is_on) {
  settings_.antenna = antenna;
  if (!field_is_on) forget_settings();
  if (!initialised_) return;
  const std::uint8_t rx_ana = rate_ == iso15693::ReplyRate::fast ? antenna.rx_ana_fast : antenna.rx_ana;
  begin();
  batch_.write({writing(Register::drv_mode), drv_mode(true), antenna.tx_amp, antenna.drv_con, antenna.txl});
  batch_.write(
      {writing(Register::rx_wait), rx_wait_264_us, antenna.rx_threshold, receive_from_antenna, rx_ana});
  const std::size_t place = add_status(0);
  send();
  status(place);
}

void Chip::set_rate(iso15693::ReplyRate rate) {
  load_protocol(rate);
  const bool fast = rate == iso15693::ReplyRate::fast;
  begin();
  batch_.write({writing(Register::rx_ctrl), fast ? rx_ctrl_53k : rx_ctrl_26k});
  batch_.write({writing(Register::rx_ana), fast ? settings_.antenna.rx_ana_fast : settings_.antenna.rx_ana});
  send();
}

std::optional<std::string> Chip::try_timed_waits() {
  if (!abilities_.timed_waits) return "the adapter cannot time waits itself";
  constexpr Duration period = 2ms;
  // A wait may run over, but one that falls short would cut replies off.
  constexpr Duration before = period * 3 / 4;
  constexpr Duration after = period + 15us;
  begin();
  add_timer(timer::manual, period);
  const auto add_trial = [&](Duration wait) {
    batch_.write({writing(Register::timer_control), timer::stop});
    batch_.write({writing(Register::irq0), irq::clear_all, irq::clear_all});
    batch_.write({writing(Register::timer_control), timer::start});
    batch_.wait(wait);
    return add_read({Register::irq1, Register::version});
  };
  const std::size_t early = add_trial(before);
  const std::size_t late = add_trial(after);
  send();
  const ByteView values = batch_.received();
  if (values[early + 1] != version_ || values[late + 1] != version_) {
    return "the reader is upset by the clock pulses of a wait inside the adapter";
  }
  if ((values[early] & irq::timer0) != 0)
    return "waits inside the adapter are too long by the reader's timer";
  if ((values[late] & irq::timer0) == 0)
    return "waits inside the adapter are too short by the reader's timer";
  return std::nullopt;
}

std::optional<std::string> Chip::try_blind_reads() {
  constexpr std::array<std::uint8_t, 4> pattern{0xA5, 0x3C, 0x0F, 0x96};
  constexpr std::size_t overshoot = 12;
  const auto add_trial = [&](std::size_t size, std::size_t extra) {
    add_abort();
    if (size > 0) batch_.write({writing(Register::fifo_data)}, ByteView(pattern).last(size));
    return add_status(size + extra);
  };
  begin();
  const std::size_t first = add_trial(0, 0);
  const std::size_t partly_filled = add_trial(3, overshoot);
  const std::size_t empty = add_trial(0, overshoot);
  const std::size_t afterwards = add_trial(pattern.size(), 0);
  add_abort();
  send();
  const auto holds = [&](std::size_t place, std::size_t size) {
    const ByteView values = batch_.received().subspan(place);
    const Status found = parse_status(values);
    return found.length == size && found.error == parse_status(batch_.received().subspan(first)).error &&
           std::equal(pattern.end() - size, pattern.end(), data(place, size).begin());
  };
  if (holds(partly_filled, 3) && holds(empty, 0) && holds(afterwards, pattern.size())) return std::nullopt;
  return "the reader's FIFO does not recover from a read past its end";
}

void Chip::begin() {
  batch_.clear();
  begun_ = clock_.now();
}

Duration Chip::send() {
  const bool was_initialised = std::exchange(initialised_, false);
  spi_.run(batch_);
  initialised_ = was_initialised;
  spi_time_ += byte_time_ * static_cast<Duration::rep>(batch_.sent().size());
  return std::max(clock_.now() - time(), Duration::zero());
}

void Chip::add_request(ByteView request, Duration timeout) {
  add_abort();
  if (timeout_ != timeout) {
    add_timer(timer::until_reply, timeout);
    timeout_ = timeout;
  }
  batch_.write({writing(Register::irq0), irq::clear_all, irq::clear_all});
  if (request.empty() != bare_eof_) {
    bare_eof_ = request.empty();
    batch_.write({writing(Register::tx_data_num), bare_eof_ ? send_no_data : send_data});
    batch_.write({writing(Register::frame_con), bare_eof_ ? frame_eof_only : frame_sof_and_eof});
  }
  if (!bare_eof_) batch_.write({writing(Register::fifo_data)}, request);
}

void Chip::add_start() { batch_.write({writing(Register::command), command::transceive}); }

void Chip::add_abort() {
  batch_.write({writing(Register::command), command::idle});
  batch_.write({writing(Register::fifo_control), fifo::flush});
}

void Chip::add_timer(std::uint8_t control, Duration time) {
  const std::size_t reload = ticks_in(time, timer::cycles_per_tick) - 1;
  batch_.write({writing(Register::timer_control), timer::stop, control,
                static_cast<std::uint8_t>(reload >> 8), static_cast<std::uint8_t>(reload)});
  timeout_.reset();
}

std::size_t Chip::add_status(std::size_t data_size) {
  // The flags come first: the rest means something only if the frame had ended by then.
  return add_read({Register::irq0, Register::irq1, Register::error, Register::fifo_control,
                   Register::fifo_length, Register::drv_mode},
                  data_size);
}

Status Chip::status(std::size_t place) {
  const ByteView values = batch_.received().subspan(place, Status::size);
  if (const std::uint8_t found = values.back(); ((found ^ drv_mode(field_)) & driver::defined_bits) != 0) {
    initialised_ = false;
    fail(errors::reader_silent,
         "the reader has stopped answering, or has been reset (DrvMode reads {:02X}, not {:02X}); check its "
         "wires, and that its supply holds with the field on",
         found, drv_mode(field_));
  }
  return parse_status(values);
}

std::size_t Chip::add_read(std::initializer_list<Register> addresses, std::size_t fifo_bytes) {
  addresses_.clear();
  for (const Register address : addresses) addresses_.push_back(reading(address));
  addresses_.insert(addresses_.end(), fifo_bytes, reading(Register::fifo_data));
  addresses_.push_back(0);
  return batch_.transfer(addresses_) + 1;
}

std::uint8_t Chip::read(Register address) {
  begin();
  const std::size_t place = add_read({address});
  send();
  return batch_.received()[place];
}

std::uint8_t Chip::poll(Register address, bool (*done)(std::uint8_t)) {
  const Duration deadline = clock_.now() + chip_command_limit;
  while (true) {
    const bool last_chance = clock_.now() >= deadline;
    const std::uint8_t value = read(address);
    if (done(value) || last_chance) return value;
    clock_.sleep_for(chip_poll_interval);
  }
}

}  // namespace cellbench::ncx3320
