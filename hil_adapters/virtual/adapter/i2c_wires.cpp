#include "hil_adapters/virtual/adapter/i2c_wires.hpp"

#include <algorithm>
#include <string>

namespace cellbench::sim {
namespace {

constexpr int i2c_data_bits = 8;
constexpr std::int64_t shortest_i2c_bit_ps = 294'000;  // 3.4 MHz
/// Enough to free a bus, or to show the damage of a delay in the middle of a transfer.
constexpr std::uint64_t i2c_idle_clocks_followed = 18;

}  // namespace

void I2cWires::set_supply(Duration now, bool on) {
  for (I2cTarget* target : targets_) target->set_supply(now, on);
}

bool I2cWires::start(Duration now, std::uint8_t address_byte) {
  bool acknowledged = false;
  for (I2cTarget* target : targets_) acknowledged |= target->start(now, address_byte);
  return acknowledged;
}

bool I2cWires::write(Duration now, std::uint8_t byte) {
  bool acknowledged = false;
  for (I2cTarget* target : targets_) acknowledged |= target->write(now, byte);
  return acknowledged;
}

std::uint8_t I2cWires::read(Duration now) {
  std::uint8_t byte = 0xFF;
  for (I2cTarget* target : targets_) byte &= target->read(now);
  return byte;
}

void I2cWires::stop(Duration now) {
  for (I2cTarget* target : targets_) target->stop(now);
}

bool I2cPins::host_drives_high(std::uint16_t line) const {
  return pins_.value & pins_.outputs & ~pins_.open_drain & line;
}

bool I2cPins::host_allows_high(std::uint16_t line) const {
  return (pins_.levels() & line) == line && (wires_.pull_ups() || host_drives_high(line));
}

bool I2cPins::sda() const { return host_allows_high(pin::data_out | pin::data_in) && !target_pulls_; }

void I2cPins::drive(Duration at, const PinDrive& pins) {
  pins_ = pins;
  settle(at);
}

std::uint16_t I2cPins::sense(Duration at) {
  settle(at);
  return static_cast<std::uint16_t>(~((scl_ ? 0 : pin::clock) | (sda_ ? 0 : pin::data_out | pin::data_in)));
}

/// When both lines move at once, SDA counts as moving while SCL is low.
void I2cPins::settle(Duration at) {
  const bool scl = host_allows_high(pin::clock);
  if (scl_ && !scl) clock_fell(at);
  if (scl_ && scl && sda() != sda_) data_moved_under_high_clock(at, sda());
  sda_ = sda();
  if (!scl_ && scl) clock_rose(at);
  scl_ = scl;
}

void I2cPins::data_moved_under_high_clock(Duration at, bool level) {
  if (level && phase_ != Phase::idle) wires_.stop(at);
  phase_ = level ? Phase::idle : Phase::address;
  clocks_ = 0;
  complained_ = false;
}

void I2cPins::clock_rose(Duration at) {
  if (phase_ == Phase::idle || phase_ == Phase::ignoring) return;
  if (target_pulls_ && host_drives_high(pin::data_out | pin::data_in)) {
    complain(at, "i2c_contention", "the adapter drives SDA high while a target pulls it low");
  }
  if (++clocks_ > i2c_data_bits) {
    if (phase_ == Phase::reading) acknowledged_ = !sda_;
  } else if (phase_ != Phase::reading) {
    byte_ = static_cast<std::uint8_t>(byte_ << 1 | (sda_ ? 1 : 0));
  }
}

void I2cPins::clock_fell(Duration at) {
  if (phase_ == Phase::idle || phase_ == Phase::ignoring) return;
  if (clocks_ > i2c_data_bits) {
    clocks_ = 0;
    if (phase_ == Phase::address) phase_ = byte_ & 1 ? Phase::reading : Phase::writing;
    if (phase_ == Phase::reading && !acknowledged_) phase_ = Phase::ignoring;
    if (phase_ == Phase::reading) byte_ = wires_.read(at);
  }
  if (phase_ == Phase::reading) {
    target_pulls_ = clocks_ < i2c_data_bits && !(byte_ << clocks_ & 0x80);
  } else if (clocks_ == i2c_data_bits) {
    acknowledged_ = phase_ == Phase::address ? wires_.start(at, byte_) : wires_.write(at, byte_);
    target_pulls_ = acknowledged_;
  } else {
    target_pulls_ = false;
  }
}

bool I2cPins::shift_bit(const Clocking& how, bool out) {
  if (phase_ != Phase::idle && how.bit_ps < shortest_i2c_bit_ps) {
    complain(how.start, "i2c_clock", "the I2C clock is above 3.4 MHz");
  } else if (phase_ != Phase::idle && how.writes && !(how.three_phase && how.out_on_falling)) {
    complain(how.start, "i2c_hold",
             "SDA changes on an edge of SCL: I2C needs three-phase clocking (8C), out on the falling edge");
  }
  const bool rests_high = pins_.value & pin::clock;
  const Duration end = how.after(1);
  if (rests_high) {
    pins_.set(pin::clock, false);
    settle(how.start);
  }
  if (how.writes) pins_.set(pin::data_out, out);
  pins_.set(pin::clock, true);
  settle(how.start + (end - how.start) / 2);
  const bool sampled = sda_;
  pins_.set(pin::clock, rests_high);
  settle(end);
  return sampled;
}

void I2cPins::shift_bytes(const Clocking& how, ByteView out, std::span<std::uint8_t> in) {
  Clocking bit = how;
  for (std::size_t i = 0; i < out.size(); ++i) {
    unsigned received = 0;
    for (unsigned n = 0; n < 8; ++n) {
      const unsigned place = how.lsb_first ? n : 7 - n;
      bit.start = how.after(8 * i + n);
      received |= unsigned{shift_bit(bit, out[i] >> place & 1)} << place;
    }
    in[i] = static_cast<std::uint8_t>(received);
  }
}

void I2cPins::idle_clocks(const Clocking& how, std::uint64_t count) {
  if (phase_ == Phase::idle || !(pins_.outputs & pin::clock)) return;
  Clocking bit = how;
  for (std::uint64_t i = 0; i < std::min(count, i2c_idle_clocks_followed); ++i) {
    bit.start = how.after(i);
    shift_bit(bit, true);
  }
}

void I2cPins::complain(Duration at, std::string_view code, std::string_view message) {
  if (!complained_) violations_.add(at, code, std::string(message));
  complained_ = true;
}

}  // namespace cellbench::sim
