#include "hil_adapters/chips/ncx3320/reader.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "hil_adapters/base/log.hpp"
#include "hil_adapters/bus/device_wait.hpp"
#include "hil_adapters/chips/iso15693/commands.hpp"
#include "hil_adapters/chips/ncx3320/direct_access.hpp"

namespace cellbench::ncx3320 {
namespace {

using iso15693::Outcome;

/// The timer stops four bits into a reply, 625 us after the request at the latest. NXP allows this much.
constexpr Duration prompt_reply_timeout = 697us;
constexpr Duration longest_reply_delay = iso15693::cycles(timer::tick_limit * timer::cycles_per_tick) - 1ms;
/// A batch cannot be interrupted, so this bounds how late a stop request is seen.
constexpr Duration batch_time_limit = 250ms;
constexpr Duration status_poll_interval = 50us;
/// The host's deadline lies this far past the end of the longest reply there can be.
constexpr Duration exchange_allowance = 20ms;
/// The adapter's and the reader's crystals may differ by one part in this many.
constexpr int crystal_tolerance = 5000;
/// The chip's t2 is rounded up by as much as this.
constexpr Duration tx_wait_rounding = iso15693::cycles(32);

std::size_t reply_room(const iso15693::Exchange& exchange) {
  return std::max(exchange.reply_size, iso15693::error_reply_size);
}

Duration timeout_of(const iso15693::Exchange& exchange) {
  return prompt_reply_timeout + exchange.reply_delay_limit;
}

bool expects_silence(const iso15693::Exchange& exchange) {
  return exchange.often_silent || exchange.reply_size == 0;
}

/// An exchange is predictable if its end can be computed beforehand.
bool is_predictable(const iso15693::Exchange& exchange) {
  return exchange.reply_delay_limit == Duration::zero() && !expects_silence(exchange) &&
         exchange.reply_size != iso15693::frame_size_limit;
}

}  // namespace

Reader::Reader(bus::SpiBus& spi, bus::Clock& clock, bus::Ledger& ledger, const StopFlag& stop,
               const Settings& settings)
    : ReaderDriver(clock, ledger), stop_(stop), settings_(settings), chip_(spi, clock, settings) {
  chip_.initialise();
  field_off_at_ = clock_.now();
  if (version() != DirectAccess::older_version && version() != DirectAccess::expected_version) {
    warn(fmt::format(
        "the reader's version is {:02X}, where an NCx3320 should have 1A; check the chip and the SPI wiring",
        version()));
  }
  choose_mode();
}

Reader::~Reader() {
  try {
    try {
      field_off();
    } catch (const Error& error) {
      logging::warning("the field may still be on: {}", error.what());
    }
  } catch (...) {
    std::fputs("the field may still be on\n", stderr);
  }
}

void Reader::choose_mode() {
  if (settings_.mode == Mode::polled) return;
  auto problem = chip_.try_timed_waits();
  if (!problem) problem = chip_.try_blind_reads();
  if (!problem) {
    mode_ = Mode::batched;
    return;
  }
  if (settings_.mode == Mode::batched) {
    fail(errors::batching_unavailable,
         "batched mode cannot be used: {}; set the reader's mode to auto or polled", *problem);
  }
  warn(fmt::format("using the slower polled mode: {}", *problem));
  // A failed check may have left the chip in any state.
  chip_.initialise();
}

void Reader::warn(std::string message) {
  logging::warning("{}", message);
  warnings_.push_back(std::move(message));
}

void Reader::let_go() {
  field_off();
  chip_.forget_settings();
}

void Reader::set_antenna(const Antenna& antenna) {
  settings_.antenna = antenna;
  const Account account = open_account();
  chip_.set_antenna(antenna, field_on_);
  settle(account);
}

void Reader::field_on() {
  if (field_on_ && chip_.initialised()) return;
  stop_.check();
  const Account account = open_account();
  if (!chip_.initialised()) {
    resetting_ = true;
    chip_.initialise();
    resetting_ = false;
    field_off_at_ = clock_.now();
  }
  bus::await_device(clock_, ledger_, field_off_at_ + settings_.field_reset);
  // The flag is set first, so that the field is turned off even if this fails half way.
  field_on_ = true;
  routine_.reset();
  chip_.set_field(true);
  clock_.sleep_for(settings_.field_guard);
  ledger_.protocol_wait += iso15693::power_up_time;
  settle(account);
}

void Reader::field_off() {
  if (!field_on_) return;
  const Account account = open_account();
  chip_.set_field(false);
  field_on_ = false;
  field_off_at_ = clock_.now();
  settle(account);
}

void Reader::run(Exchanges exchanges) {
  admit(exchanges);
  const Account account = open_account();
  ReaderDriver::run(exchanges);
  // The last t2 has been booked. Only a bus faster than USB gets here before it is over.
  const Duration floor_end = account.start + ledger_.floor() - account.floor;
  clock_.sleep_until(std::min(floor_end, t2_over_));
  settle(account);
}

std::size_t Reader::send(Exchanges exchanges, std::size_t first) {
  stop_.check();
  if (exchanges[first].rate != chip_.rate()) chip_.set_rate(exchanges[first].rate);
  if (mode_ == Mode::batched && is_predictable(exchanges[first])) return run_batch(exchanges, first);
  run_polled(exchanges, first);
  return first + 1;
}

void Reader::admit(Exchanges exchanges) {
  if (!field_on_) fail(errors::internal_error, "an exchange was started with the field off");
  if (!chip_.initialised()) {
    fail(errors::reader_silent,
         "the reader may have lost its settings in an earlier failure; turn the field on again");
  }
  for (const Exchange& exchange : exchanges) {
    if (std::max(exchange.request.size(), exchange.reply_size) > iso15693::frame_size_limit) {
      fail(errors::bad_usage,
           "a request of {} bytes with a reply of {} does not fit the reader's FIFO of {}; split it",
           exchange.request.size(), exchange.reply_size, fifo::size);
    }
    if (exchange.reply_delay_limit < Duration::zero() || exchange.reply_delay_limit > longest_reply_delay) {
      fail(errors::bad_usage, "the reader cannot wait {:g} ms for a reply; its limit is {:.0f} ms",
           to_ms(exchange.reply_delay_limit), to_ms(longest_reply_delay));
    }
  }
  places_.resize(exchanges.size());
}

Duration Reader::earliest_start(Exchanges exchanges, std::size_t index) const {
  const auto& condition = exchanges[index].not_before;
  if (!condition) return hold_until_;
  return std::max(hold_until_, exchanges[condition->exchange].ended + condition->delay);
}

Duration Reader::reply_end(const Exchange& exchange, std::size_t size) const {
  const Duration air = iso15693::exchange_time(exchange.request.size(), size, exchange.rate);
  return exchange.started + air + air / crystal_tolerance + settings_.reply_margin;
}

std::size_t Reader::run_batch(Exchanges exchanges, std::size_t first) {
  clock_.sleep_until(earliest_start(exchanges, first) - batch_time_limit);
  chip_.begin();
  const Duration time_limit = chip_.time() + batch_time_limit;
  const auto fits = [&](std::size_t index) {
    const Exchange& exchange = exchanges[index];
    const std::size_t reply_size = chip_.reply_size() + 1 + Status::size + reply_room(exchange);
    return is_predictable(exchange) && exchange.rate == chip_.rate() &&
           reply_size <= chip_.abilities().reply_capacity &&
           std::max(chip_.time(), earliest_start(exchanges, index)) < time_limit;
  };
  std::size_t end = first;
  do {
    add_to_batch(exchanges, end++);
  } while (end < exchanges.size() && fits(end));
  chip_.add_abort();

  const Duration lag = chip_.send();
  for (std::size_t i = first; i < end; ++i) collect(exchanges[i], places_[i], lag);
  return end;
}

void Reader::add_to_batch(Exchanges exchanges, std::size_t index) {
  Exchange& exchange = exchanges[index];
  chip_.add_request(exchange.request, timeout_of(exchange));
  chip_.wait_until(earliest_start(exchanges, index));
  chip_.add_start();
  exchange.started = std::max(chip_.time(), t2_over_);

  // An error reply is a byte longer than a bare acknowledgement. It is always heard out, within the t2 of
  // a success; but only after a command that has yet to succeed does the next exchange leave room for it.
  const Duration heard_out = reply_end(exchange, reply_room(exchange));
  chip_.wait_until(heard_out);
  places_[index] = chip_.add_status(reply_room(exchange));
  exchange.ended = is_routine(exchange) ? reply_end(exchange, exchange.reply_size) : heard_out;
  t2_over_ = exchange.ended + settings_.t2 + tx_wait_rounding;
}

bool Reader::is_routine(const Exchange& exchange) const {
  return exchange.request.size() > 1 && routine_[exchange.request[1]];
}

void Reader::collect(Exchange& exchange, std::size_t place, Duration lag) {
  const Status status = chip_.status(place);
  exchange.outcome = status.outcome(reply_room(exchange));
  if (exchange.outcome == Outcome::pending) exchange.outcome = Outcome::overrun;
  if (exchange.outcome == Outcome::ok) {
    const ByteView data = chip_.data(place, status.length);
    exchange.reply.assign(data.begin(), data.end());
  }
  exchange.started += lag;
  exchange.ended =
      reply_end(exchange, exchange.outcome == Outcome::ok ? status.length : reply_room(exchange));
  note_end(exchange);
}

void Reader::run_polled(Exchanges exchanges, std::size_t index) {
  Exchange& exchange = exchanges[index];
  const auto first_look = [&] {
    if (!expects_silence(exchange)) return reply_end(exchange, exchange.awaited_size());
    return exchange.started + iso15693::request_time(exchange.request.size()) + prompt_reply_timeout +
           settings_.reply_margin;
  };
  // In batched mode the first look shares the request's round trip. No look reads the FIFO, which may
  // still be filling.
  const bool looks_at_once = mode_ == Mode::batched;
  clock_.sleep_until(earliest_start(exchanges, index));
  chip_.begin();
  chip_.add_request(exchange.request, timeout_of(exchange));
  chip_.add_start();
  exchange.started = std::max(chip_.time(), t2_over_);
  if (looks_at_once) chip_.wait_until(first_look());
  Duration looked = chip_.time();
  const std::size_t place = looks_at_once ? chip_.add_status(0) : 0;
  exchange.started += chip_.send();
  if (!looks_at_once) {
    clock_.sleep_until(first_look());
    looked = clock_.now();
  }

  const Status status = await_end(exchange, looks_at_once ? chip_.status(place) : look(), looked);
  exchange.ended = clock_.now();
  if (exchange.outcome == Outcome::ok) {
    chip_.begin();
    const std::size_t data_place = chip_.add_status(status.length);
    chip_.send();
    chip_.status(data_place);
    const ByteView data = chip_.data(data_place, status.length);
    exchange.reply.assign(data.begin(), data.end());
  } else if (exchange.outcome != Outcome::no_reply) {
    // The chip may give up on a garbled frame while the tags are still sending it.
    clock_.sleep_until(reply_end(exchange, reply_room(exchange)));
    exchange.ended = clock_.now();
  }
  note_end(exchange);
}

Status Reader::await_end(Exchange& exchange, Status status, Duration looked) {
  const Duration prompt_end = reply_end(exchange, exchange.awaited_size());
  const Duration deadline = reply_end(exchange, fifo::size) + exchange.reply_delay_limit + exchange_allowance;
  Duration unfinished_at{};
  while (true) {
    exchange.outcome = status.outcome(reply_room(exchange));
    if (exchange.outcome != Outcome::pending || looked >= deadline) break;
    unfinished_at = looked;
    stop_.check();
    clock_.sleep_until(std::max(prompt_end, clock_.now() + status_poll_interval));
    looked = clock_.now();
    status = look();
  }
  if (exchange.outcome == Outcome::pending) {
    if (!status.sent()) {
      fail(errors::reader_silent,
           "the reader answers on SPI but does not send; check its crystal and its transmitter's supply");
    }
    exchange.outcome = Outcome::overrun;
  }
  if (exchange.outcome == Outcome::ok && exchange.reply_delay_limit > Duration::zero()) {
    exchange.late_by = std::max(unfinished_at - reply_end(exchange, status.length), Duration::zero());
  }
  return status;
}

Status Reader::look() {
  chip_.begin();
  const std::size_t place = chip_.add_status(0);
  chip_.send();
  return chip_.status(place);
}

void Reader::note_end(const Exchange& exchange) {
  const bool accepted = exchange.outcome == Outcome::ok && (exchange.reply[0] & iso15693::flag::error) == 0;
  if (!accepted) {
    routine_.reset();
  } else if (exchange.request.size() > 1) {
    routine_.set(exchange.request[1]);
  }

  if (exchange.outcome != Outcome::no_reply) {
    t2_over_ = exchange.ended + settings_.t2 + tx_wait_rounding;
    if (exchange.outcome != Outcome::ok) hold_until_ = t2_over_;
    return;
  }
  // The time-out has outlasted t3, except with 10 % ASK, where t3 spans a whole reply.
  t2_over_ = exchange.ended;
  if ((settings_.antenna.drv_mode & driver::modulation_mask) != driver::full_modulation) {
    hold_until_ = reply_end(exchange, exchange.reply_size);
  }
}

Reader::Account Reader::open_account() const {
  return {clock_.now(), ledger_.floor(), ledger_.usb, chip_.spi_time()};
}

void Reader::settle(const Account& account) {
  // The bus has booked all its USB time, but what ran beside air time or t2 has cost nothing.
  const Duration floor = ledger_.floor() - account.floor;
  const Duration overhead = std::max(clock_.now() - account.start - floor, Duration::zero());
  const Duration usb = std::min(ledger_.usb - account.usb, overhead);
  ledger_.usb = account.usb + usb;
  ledger_.spi += std::min(chip_.spi_time() - account.spi, overhead - usb);
}

}  // namespace cellbench::ncx3320
