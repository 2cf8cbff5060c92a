#include "hil_adapters/virtual/reader/ncx3320.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hil_adapters/virtual/reader/registers.hpp"

namespace cellbench::sim {
namespace {

constexpr Duration shortest_power_down = 10us;
constexpr std::size_t small_fifo_capacity = 255;

/// Registers 28 to 39, which start out set for ISO 14443 Type A.
constexpr std::array<std::uint8_t, 18> antenna_reset_values{0x86, 0x15, 0x11, 0x06, 0x18, 0x18,
                                                            0x08, 0x27, 0x00, 0xC0, 0x12, 0xCF,
                                                            0x00, 0x04, 0x90, 0x3F, 0x12, 0x0A};

bool is_timer_register(std::uint8_t address) {
  return address >= ncx::reg::timers_first && address <= ncx::reg::timers_last;
}

/// Each 1 in `value` takes the level of its bit 7.
void write_irq_flags(std::uint8_t& flags, std::uint8_t value, std::uint8_t mask) {
  flags = static_cast<std::uint8_t>(value & ncx::irq::set ? flags | (value & mask) : flags & ~(value & mask));
}

}  // namespace

Ncx3320::Ncx3320(const ReaderSetup& setup, std::uint64_t seed, Field& field, Violations& violations)
    : setup_(setup), seed_(seed), random_(seed, "virtual reader"), field_(field), violations_(violations) {
  random_.fill(fifo_);
  reset(Duration{});
}

void Ncx3320::reset(Duration now) {
  registers_ = {};
  registers_[ncx::reg::command] = ncx::command::modem_off;
  registers_[ncx::reg::fifo_control] = ncx::fifo_control::small;
  registers_[ncx::reg::water_level] = 0x05;
  registers_[ncx::reg::irq0_enable] = ncx::irq::idle;
  registers_[ncx::reg::version] = setup_.version;
  std::copy(antenna_reset_values.begin(), antenna_reset_values.end(), &registers_[ncx::reg::driver_mode]);
  load_protocol(ncx::protocol::other, ncx::protocol::other);
  timers_ = {};
  fifo_size_ = fifo_skew_ = 0;
  fifo_underflowed_ = false;
  tx_end_.reset();
  rx_end_.reset();
  enter(Phase::idle, never);
  update_carrier(now);
  update_radio(now);
}

void Ncx3320::set_power_down(Duration now, bool down) {
  if (down == powered_down_) return;
  advance(now);
  powered_down_ = down;
  if (down) {
    powered_down_at_ = now;
    reset(now);
    return;
  }
  if (powered_down_at_ && now - *powered_down_at_ < shortest_power_down) {
    violations_.add(now, "reader_reset_pulse", "PDOWN was high for less than 10 us");
  }
  ready_at_ = now + setup_.start_up;
}

std::uint8_t Ncx3320::read(Duration now, std::uint8_t address) {
  advance(now);
  if (now < ready_at_) return 0;
  return address == ncx::reg::fifo_data ? read_fifo() : read_plain(now, address);
}

std::uint8_t Ncx3320::read_plain(Duration now, std::uint8_t address) {
  switch (address) {
    case ncx::reg::fifo_control:
      return static_cast<std::uint8_t>(registers_[address] | fifo_alerts() | fifo_size_ >> 8);
    case ncx::reg::fifo_length:
      return static_cast<std::uint8_t>(fifo_size_);
    case ncx::reg::irq1: {
      const bool global = global_irq(now);
      return registers_[address] | (global ? ncx::irq::global : 0);
    }
    case ncx::reg::error:
      return registers_[address] | (fifo_underflowed_ ? ncx::fault::fifo_overflow : 0);
    case ncx::reg::status:
      return status();
    default:
      break;
  }
  if (!is_timer_register(address)) return registers_[address];
  if (phase_ == Phase::receiving && ReaderTimers::is_counter(address)) {
    violations_.add(now, "reader_timer_read", "a timer's counter was read during reception");
    return random_.byte();
  }
  return timers_.read(now, address);
}

void Ncx3320::write(Duration now, std::uint8_t address, std::uint8_t value) {
  advance(now);
  const bool resetting =
      (registers_[ncx::reg::command] & ncx::command::code_mask) == ncx::command::soft_reset;
  if (now < ready_at_ || resetting) {
    violations_.add(now, "reader_not_ready",
                    fmt::format("register {:02X} was written while the reader was starting up", address));
  } else if (address == ncx::reg::command) {
    start_command(now, value);
  } else {
    store(now, address, value);
  }
}

void Ncx3320::store(Duration now, std::uint8_t address, std::uint8_t value) {
  switch (address) {
    case ncx::reg::fifo_data:
      return write_fifo(now, value);
    case ncx::reg::fifo_control:
      return write_fifo_control(value);
    case ncx::reg::irq0:
      write_irq_flags(registers_[address], value, ncx::irq::flags0);
      registers_[address] |= fifo_alerts();
      return;
    case ncx::reg::irq1:
      registers_[address] |= timers_.take_flags(now);
      return write_irq_flags(registers_[address], value, ncx::irq::flags1);
    case ncx::reg::driver_mode:
      registers_[address] = value;
      return update_carrier(now);
    case ncx::reg::tx_amplitude:
    case ncx::reg::driver_control:
    case ncx::reg::rx_threshold:
    case ncx::reg::rx_analogue:
      registers_[address] = value;
      return update_radio(now);
    case ncx::reg::command:  // Only LoadReg gets here with it.
    case ncx::reg::fifo_length:
    case ncx::reg::error:
    case ncx::reg::status:
    case ncx::reg::rx_collision:
    case ncx::reg::version:
      return;
    default:
      break;
  }
  if (is_timer_register(address)) return timers_.write(now, address, value);
  registers_[address] = value;
  if (address >= ncx::reg::tx_coding_first && address <= ncx::reg::coding_last) recognise_coding(address);
}

void Ncx3320::write_fifo(Duration now, std::uint8_t value) {
  if (phase_ >= Phase::closing) {
    if (!(registers_[ncx::reg::error] & ncx::fault::fifo_write)) {
      violations_.add(now, "reader_fifo_write", "the FIFO was written during an exchange; write Idle first");
    }
    raise_error(ncx::fault::fifo_write);
  }
  push(now, value);
}

void Ncx3320::write_fifo_control(std::uint8_t value) {
  registers_[ncx::reg::fifo_control] = value & (ncx::fifo_control::small | ncx::fifo_control::level_bit8);
  if (value & ncx::fifo_control::flush) {
    fifo_size_ = 0;
    fifo_underflowed_ = false;
  }
  fifo_size_ = std::min(fifo_size_, fifo_capacity());
  registers_[ncx::reg::irq0] |= fifo_alerts();
}

std::uint8_t Ncx3320::read_fifo() {
  if (fifo_size_ > 0) return pop();
  if (setup_.empty_fifo_read != EmptyFifoRead::harmless) {
    fifo_size_ = fifo_capacity() - 1;
    fifo_underflowed_ = true;
    if (setup_.empty_fifo_read == EmptyFifoRead::corrupts) fifo_skew_ = 1;
  }
  return random_.byte();
}

void Ncx3320::push(Duration now, std::uint8_t value) {
  if (fifo_size_ >= fifo_capacity()) {
    if (!(registers_[ncx::reg::error] & ncx::fault::fifo_overflow)) {
      violations_.add(now, "reader_fifo_overflow",
                      fmt::format("the reader's FIFO overflowed at {} bytes", fifo_capacity()));
    }
    return raise_error(ncx::fault::fifo_overflow);
  }
  fifo_[(fifo_head_ + fifo_size_++) % fifo_memory] = value;
  registers_[ncx::reg::irq0] |= fifo_alerts();
}

std::uint8_t Ncx3320::pop() {
  const std::uint8_t value = fifo_[(fifo_head_ + fifo_skew_) % fifo_memory];
  fifo_head_ = (fifo_head_ + 1) % fifo_memory;
  --fifo_size_;
  registers_[ncx::reg::irq0] |= fifo_alerts();
  return value;
}

std::size_t Ncx3320::fifo_capacity() const {
  return registers_[ncx::reg::fifo_control] & ncx::fifo_control::small ? small_fifo_capacity : fifo_memory;
}

/// The two bits lie at the same places in FIFOControl and IRQ0.
std::uint8_t Ncx3320::fifo_alerts() const {
  const std::size_t level = registers_[ncx::reg::water_level] +
                            (registers_[ncx::reg::fifo_control] & ncx::fifo_control::level_bit8 ? 256U : 0U);
  return (fifo_size_ <= level ? ncx::fifo_control::low_alert : 0) |
         (fifo_capacity() - fifo_size_ <= level ? ncx::fifo_control::high_alert : 0);
}

void Ncx3320::raise_error(std::uint8_t bits) {
  registers_[ncx::reg::error] |= bits;
  // The data sheet contradicts itself on whether these two raise the flag, so they do not.
  if (bits & ~(ncx::fault::collision | ncx::fault::short_frame))
    registers_[ncx::reg::irq0] |= ncx::irq::error;
}

bool Ncx3320::global_irq(Duration now) {
  registers_[ncx::reg::irq1] |= timers_.take_flags(now);
  return (registers_[ncx::reg::irq0] & registers_[ncx::reg::irq0_enable] & ncx::irq::flags0) ||
         (registers_[ncx::reg::irq1] & registers_[ncx::reg::irq1_enable] & ncx::irq::flags1);
}

bool Ncx3320::irq_level(Duration now) {
  advance(now);
  if (powered_down_) return true;
  const bool active = global_irq(now) && (registers_[ncx::reg::irq1_enable] & ncx::irq::pin_enable);
  return active != static_cast<bool>(registers_[ncx::reg::irq0_enable] & ncx::irq::invert);
}

std::optional<Duration> Ncx3320::wait_for_irq_level(Duration from, Duration limit, bool high) {
  for (Duration now = from; now <= limit && now != never;) {
    if (irq_level(now) == high) return now;
    const auto unset =
        static_cast<std::uint8_t>(registers_[ncx::reg::irq1_enable] & ~registers_[ncx::reg::irq1]);
    now = std::min(next_event_, timers_.next_underflow(unset));
  }
  return std::nullopt;
}

std::uint8_t Ncx3320::status() const {
  constexpr std::array<std::uint8_t, 8> state_of_phase{0, 0, 1, 3, 3, 5, 6, 7};
  return state_of_phase[static_cast<std::size_t>(phase_)];
}

void Ncx3320::update_carrier(Duration now) {
  const bool on = !(registers_[ncx::reg::command] & (ncx::command::standby | ncx::command::modem_off)) &&
                  (registers_[ncx::reg::driver_mode] & ncx::tx_enable);
  if (!on) lose_carrier(now);
  field_.set_carrier(now, on);
}

void Ncx3320::update_radio(Duration now) {
  // The data sheet gives the carrier as TVDD less one of these, unless CwMax is set.
  constexpr double tvdd = 5;
  constexpr std::array<double, 4> headroom_volts{0.1, 0.25, 0.5, 1};
  constexpr std::uint8_t cw_max = 0x08;
  const bool is_full = (registers_[ncx::reg::driver_control] & cw_max) != 0;
  const double headroom = is_full ? 0 : headroom_volts.at(registers_[ncx::reg::tx_amplitude] >> 6);
  // Nothing has calibrated what a step of the receiver's settings is worth.
  constexpr int usual_gain = 3, usual_threshold = 7;
  constexpr double gain_step_db = 1.5, threshold_step_db = 0.5;
  const int gain = registers_[ncx::reg::rx_analogue] & 0x03;
  const int threshold = registers_[ncx::reg::rx_threshold] >> 4;
  field_.set_radio(now, {.amplitude = 1 - headroom / tvdd,
                         .sensitivity_db = gain_step_db * (gain - usual_gain) -
                                           threshold_step_db * (threshold - usual_threshold)});
}

}  // namespace cellbench::sim
