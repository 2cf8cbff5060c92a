#include "hil_adapters/virtual/adapter/engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace cellbench::sim {
namespace {

namespace shift_flag {
constexpr std::uint8_t out_on_falling = 0x01, bits = 0x02, in_on_falling = 0x04, lsb_first = 0x08;
constexpr std::uint8_t write = 0x10, read = 0x20, tms = 0x40;
}  // namespace shift_flag

namespace opcode {
constexpr std::uint8_t set_low = 0x80, read_low = 0x81, set_high = 0x82, read_high = 0x83;
constexpr std::uint8_t loopback_on = 0x84, loopback_off = 0x85, divisor = 0x86, send_now = 0x87;
constexpr std::uint8_t wait_high = 0x88, wait_low = 0x89, base_60mhz = 0x8A, base_12mhz = 0x8B;
constexpr std::uint8_t three_phase_on = 0x8C, three_phase_off = 0x8D, clock_bits = 0x8E, clock_bytes = 0x8F;
constexpr std::uint8_t clock_until_high = 0x94, clock_until_low = 0x95;
constexpr std::uint8_t adaptive_on = 0x96, adaptive_off = 0x97;
constexpr std::uint8_t clock_bytes_until_high = 0x9C, clock_bytes_until_low = 0x9D, open_drain = 0x9E;
}  // namespace opcode

constexpr std::uint8_t bad_command_reply = 0xFA;
constexpr std::size_t longest_fixed_reply = 2;

std::uint16_t operand_word(ByteView command) {
  return static_cast<std::uint16_t>(command[1] | command[2] << 8);
}
std::uint64_t operand_bytes_as_clocks(ByteView command) {
  return 8 * (std::uint64_t{operand_word(command)} + 1);
}
unsigned operand_bit_count(ByteView command) { return (command[1] & 7U) + 1; }

bool is_shift(std::uint8_t code) {
  if (code >= opcode::set_low) return false;
  if (code & shift_flag::tms) return (code & shift_flag::bits) && !(code & shift_flag::write);
  return code & (shift_flag::write | shift_flag::read);
}

}  // namespace

ChipTraits traits_of(bus::FtdiChip chip) {
  switch (chip) {
    case bus::FtdiChip::ft232h:
      return {"Single RS232-HS", 1, 1024, true, true};
    case bus::FtdiChip::ft4232h:
      return {"Quad RS232-HS", 2, 2048, false, false};
    case bus::FtdiChip::ft2232h:
      break;
  }
  return {"Dual RS232-HS", 2, 4096, true, false};
}

std::span<std::uint8_t> ByteFifo::extend(std::size_t count) {
  if (tail_ + count > store_.size()) {
    std::memmove(store_.data(), store_.data() + head_, size());
    tail_ -= head_;
    head_ = 0;
  }
  tail_ += count;
  return {store_.data() + tail_ - count, count};
}

MpsseEngine::MpsseEngine(const AdapterSetup& setup, PinDevice& device, Violations& violations)
    : chip_(traits_of(setup.chip)),
      pin_command_time_(setup.pin_command_time),
      delay_scale_(setup.delay_scale),
      device_(&device),
      violations_(violations),
      commands_(chip_.fifo_size),
      replies_(chip_.fifo_size),
      steady_out_(chip_.fifo_size),
      unread_in_(chip_.fifo_size),
      latency_(setup.latency_timer) {
  update_bit_time();
}

void MpsseEngine::attach(PinDevice& device) {
  device_ = &device;
  device_->drive(time_, pins_);
}

void MpsseEngine::set_mpsse_mode(Duration now, bool on) {
  run_until(now);
  time_ = now;
  mpsse_mode_ = on;
  shift_left_ = 0;
  wait_.reset();
  divisor_ = 0;
  divide_by_five_ = true;
  three_phase_ = loopback_ = adaptive_ = held_by_adaptive_clock_ = false;
  update_bit_time();
  commands_.clear();
  pins_ = {};
  device_->drive(time_, pins_);
}

void MpsseEngine::drop_replies() {
  replies_.clear();
  released_ = 0;
}

std::size_t MpsseEngine::write(Duration now, ByteView bytes) {
  if (bytes.empty()) return 0;
  if (!mpsse_mode_) {
    violations_.add(now, "mpsse_mode",
                    fmt::format("{} bytes were sent before bitmode 2, and left as UART data", bytes.size()));
    return bytes.size();
  }
  run_until(now);
  time_ = std::max(time_, now);
  const std::size_t count = std::min(bytes.size(), commands_.room());
  std::copy_n(bytes.begin(), count, commands_.extend(count).begin());
  return count;
}

void MpsseEngine::run_until(Duration limit) {
  while (time_ <= limit && step(limit)) {
  }
}

std::optional<Duration> MpsseEngine::run_until_reply(Duration limit) {
  while (released_ == 0) {
    const Duration expiry = replies_.size() > 0 ? unreleased_since_ + latency_ : Duration::max();
    const Duration horizon = std::min(limit, expiry);
    if (time_ <= horizon && step(horizon)) continue;
    if (expiry > limit) return std::nullopt;
    release_all(expiry);
  }
  return released_at_ <= limit ? std::optional(released_at_) : std::nullopt;
}

std::size_t MpsseEngine::read(Duration now, std::span<std::uint8_t> into) {
  if (replies_.size() > released_ && now >= unreleased_since_ + latency_) release_all(now);
  if (now < released_at_) return 0;
  if (replies_.room() < longest_fixed_reply) time_ = std::max(time_, now);  // It stood still until now.
  const std::size_t count = std::min(into.size(), released_);
  std::copy_n(replies_.view().begin(), count, into.begin());
  replies_.drop(count);
  released_ -= count;
  return count;
}

std::uint16_t MpsseEngine::read_pins(Duration now) {
  const auto driven_high = static_cast<std::uint16_t>(pins_.value & pins_.outputs & ~pins_.open_drain);
  return static_cast<std::uint16_t>(driven_high | (pins_.levels() & device_->sense(now)));
}

bool MpsseEngine::step(Duration limit) {
  if (held_by_adaptive_clock_) return false;
  if (wait_) return continue_wait(limit);
  if (shift_left_ > 0) return continue_shift(limit);
  return start_command();
}

std::size_t MpsseEngine::command_size(std::uint8_t code) const {
  if (is_shift(code)) {
    const bool has_data = code & (shift_flag::write | shift_flag::tms);
    return (code & shift_flag::bits) && !has_data ? 2 : 3;
  }
  switch (code) {
    case opcode::set_low:
    case opcode::set_high:
    case opcode::divisor:
    case opcode::clock_bytes:
    case opcode::clock_bytes_until_high:
    case opcode::clock_bytes_until_low:
      return 3;
    case opcode::open_drain:
      return chip_.has_open_drain ? 3 : 1;
    case opcode::clock_bits:
      return 2;
    default:
      return 1;
  }
}

bool MpsseEngine::start_command() {
  const ByteView queued = commands_.view();
  if (queued.empty()) return false;
  const std::uint8_t code = queued[0];
  const std::size_t size = command_size(code);
  if (queued.size() < size) return false;
  if (replies_.room() < longest_fixed_reply && code != opcode::send_now && code != opcode::set_low)
    return false;

  const ByteView command = queued.first(size);
  commands_.drop(size);
  if (!is_shift(code)) {
    control(command);
  } else if (adaptive_ && !device_->returns_clock()) {
    held_by_adaptive_clock_ = true;
    violations_.add(time_, "adaptive_clock",
                    "adaptive clocking (96) is on, but nothing returns the clock on AD7");
  } else if (code & shift_flag::bits) {
    shift_bits(command);
  } else {
    start_shift(command);
  }
  return true;
}

void MpsseEngine::start_shift(ByteView command) {
  shift_opcode_ = command[0];
  shift_left_ = std::size_t{operand_word(command)} + 1;
}

bool MpsseEngine::continue_shift(Duration limit) {
  const Clocking how = clocking(shift_opcode_);
  std::size_t count = shift_left_;
  if (how.writes) count = std::min(count, commands_.size());
  if (how.reads) count = std::min(count, replies_.room());
  if (count == 0) return false;
  if (how.after(8 * count) > limit) {
    count = std::min(count, static_cast<std::size_t>((limit - time_).count() * 1000 / (8 * bit_ps_)) + 1);
  }

  if (!how.writes) std::fill_n(steady_out_.begin(), count, pins_.value & pin::data_out ? 0xFF : 0x00);
  const ByteView out = (how.writes ? commands_.view() : ByteView(steady_out_)).first(count);
  const std::span<std::uint8_t> in = how.reads ? reply_space(count) : std::span(unread_in_).first(count);
  std::fill(in.begin(), in.end(), 0xFF);
  device_->shift_bytes(how, out, in);
  if (loopback_) std::copy(out.begin(), out.end(), in.begin());

  if (how.writes) {
    pins_.set(pin::data_out, out.back() & (how.lsb_first ? 0x80 : 0x01));
    commands_.drop(count);
  }
  shift_left_ -= count;
  time_ = how.after(8 * count);
  release_full_packets();
  return true;
}

void MpsseEngine::shift_bits(ByteView command) {
  const bool tms = command[0] & shift_flag::tms;
  const unsigned data = command.size() > 2 ? command[2] : 0;
  Clocking how = clocking(command[0]);
  if (tms) pins_.set(pin::data_out, data & 0x80);

  unsigned in = 0;
  for (unsigned i = 0; i < operand_bit_count(command); ++i) {
    const bool bit = data >> (how.lsb_first ? i : 7 - i) & 1;
    if (how.writes) pins_.set(pin::data_out, bit);
    if (tms) {
      pins_.set(pin::select, bit);
      device_->drive(time_, pins_);
    }
    const bool out = pins_.value & pin::data_out;
    const bool sensed = device_->shift_bit(how, out);
    const unsigned level = loopback_ ? out : sensed;
    in = how.lsb_first ? in >> 1 | level << 7 : in << 1 | level;
    time_ = how.start = how.after(1);
  }
  if (how.reads) reply_space(1)[0] = static_cast<std::uint8_t>(in);
  release_full_packets();
}

void MpsseEngine::control(ByteView command) {
  const std::uint8_t code = command[0];
  switch (code) {
    case opcode::set_low:
      return set_pins(0, command[1], command[2]);
    case opcode::set_high:
      if (chip_.has_high_pins) set_pins(8, command[1], command[2]);
      return;
    case opcode::read_low:
    case opcode::read_high:
      reply_space(1)[0] = static_cast<std::uint8_t>(read_pins(time_) >> (code == opcode::read_high ? 8 : 0));
      time_ += pin_command_time_;
      return release_full_packets();
    case opcode::loopback_on:
    case opcode::loopback_off:
      loopback_ = code == opcode::loopback_on;
      return;
    case opcode::divisor:
      divisor_ = operand_word(command);
      return update_bit_time();
    case opcode::send_now:
      unflushed_ = false;
      return release_all(time_);
    case opcode::wait_high:
    case opcode::wait_low:
      return start_wait(code == opcode::wait_high, false, std::nullopt);
    case opcode::base_60mhz:
    case opcode::base_12mhz:
      divide_by_five_ = code == opcode::base_12mhz;
      return update_bit_time();
    case opcode::three_phase_on:
    case opcode::three_phase_off:
      three_phase_ = code == opcode::three_phase_on;
      return update_bit_time();
    case opcode::clock_bits:
      return clock_without_data(operand_bit_count(command));
    case opcode::clock_bytes:
      return clock_without_data(operand_bytes_as_clocks(command));
    case opcode::clock_until_high:
    case opcode::clock_until_low:
      return start_wait(code == opcode::clock_until_high, true, std::nullopt);
    case opcode::adaptive_on:
    case opcode::adaptive_off:
      adaptive_ = code == opcode::adaptive_on;
      return;
    case opcode::clock_bytes_until_high:
    case opcode::clock_bytes_until_low:
      return start_wait(code == opcode::clock_bytes_until_high, true, operand_bytes_as_clocks(command));
    case opcode::open_drain:
      if (!chip_.has_open_drain) return reject(code);
      pins_.open_drain = operand_word(command);
      return device_->drive(time_, pins_);
    default:
      return reject(code);
  }
}

void MpsseEngine::set_pins(unsigned shift, std::uint8_t value, std::uint8_t outputs) {
  const unsigned kept = 0xFF00U >> shift;
  pins_.value = static_cast<std::uint16_t>((pins_.value & kept) | unsigned{value} << shift);
  pins_.outputs = static_cast<std::uint16_t>((pins_.outputs & kept) | unsigned{outputs} << shift);
  time_ += pin_command_time_;
  device_->drive(time_, pins_);
}

Duration MpsseEngine::delay_end(std::uint64_t clocks) const {
  return clocking(0).after(static_cast<std::uint64_t>(static_cast<double>(clocks) * delay_scale_));
}

void MpsseEngine::clock_without_data(std::uint64_t clocks) {
  device_->idle_clocks(clocking(shift_flag::out_on_falling), clocks);
  time_ = delay_end(clocks);
}

void MpsseEngine::start_wait(bool high, bool clocked, std::optional<std::uint64_t> clocks) {
  // Whether any clock goes out when the level is already there is undocumented, so one does.
  if (clocked) clock_without_data(1);
  wait_ = Wait{high, clocks ? std::optional(delay_end(*clocks - 1)) : std::nullopt};
}

bool MpsseEngine::continue_wait(Duration limit) {
  const Wait wait = wait_.value_or(Wait{});
  const Duration end = wait.until.value_or(Duration::max());
  const Duration horizon = std::max(time_, std::min(limit, end));
  std::optional<Duration> met;
  if (!(pins_.outputs & pin::gpiol1)) {
    met = device_->wait_for_gpiol1(time_, horizon, wait.high);
  } else if (static_cast<bool>(pins_.value & pin::gpiol1) == wait.high) {
    met = time_;
  }
  time_ = met.value_or(horizon);
  if (!met && time_ < end) return false;
  wait_.reset();
  return true;
}

void MpsseEngine::reject(std::uint8_t code) {
  if (code < opcode::set_low) {
    violations_.add(time_, "mpsse_opcode", fmt::format("opcode {:02X} is no defined shift command", code));
  }
  const std::span<std::uint8_t> reply = reply_space(2);
  reply[0] = bad_command_reply;
  reply[1] = code;
  release_full_packets();
}

std::span<std::uint8_t> MpsseEngine::reply_space(std::size_t count) {
  if (replies_.size() == released_) unreleased_since_ = time_;
  unflushed_ = true;
  return replies_.extend(count);
}

void MpsseEngine::release_full_packets() {
  const std::size_t waiting = replies_.size() - released_;
  if (waiting < packet_payload) return;
  released_ += waiting - waiting % packet_payload;
  released_at_ = unreleased_since_ = time_;
}

void MpsseEngine::release_all(Duration at) {
  if (released_ == replies_.size()) return;
  released_ = replies_.size();
  released_at_ = at;
}

void MpsseEngine::update_bit_time() {
  constexpr std::int64_t three_fast_ticks_ps = 50'000;  // Three periods of 60 MHz.
  const std::int64_t ticks =
      (std::int64_t{divisor_} + 1) * (three_phase_ ? 3 : 2) * (divide_by_five_ ? 5 : 1);
  bit_ps_ = (ticks * three_fast_ticks_ps + 2) / 3;
}

Clocking MpsseEngine::clocking(std::uint8_t code) const {
  return {.start = time_,
          .bit_ps = bit_ps_,
          .out_on_falling = (code & shift_flag::out_on_falling) != 0,
          .in_on_falling = (code & shift_flag::in_on_falling) != 0,
          .lsb_first = (code & shift_flag::lsb_first) != 0,
          .three_phase = three_phase_,
          .writes = (code & shift_flag::write) != 0,
          .reads = (code & shift_flag::read) != 0};
}

}  // namespace cellbench::sim
