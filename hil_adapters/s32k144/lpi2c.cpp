#include "hil_adapters/s32k144/lpi2c.hpp"

#include <utility>

namespace cellbench::s32k144 {
namespace {
namespace i2c {

enum : Word { mcr = 0x10, msr = 0x14, mcfgr1 = 0x24, mcfgr2 = 0x28, mcfgr3 = 0x2C, mccr0 = 0x48 };
enum : Word { mfsr = 0x5C, mtdr = 0x60, mrdr = 0x70 };
enum : Word { send = 0, receive = 1, stop = 2, start = 4 };

constexpr Word men = bit(0), rst = bit(1), dozen = bit(2), dbgen = bit(3), rtf = bit(8), rrf = bit(9);
constexpr Word tdf = bit(0), rdf = bit(1), epf = bit(8), sdf = bit(9), ndf = bit(10), fef = bit(12);
constexpr Word mbf = bit(24), bbf = bit(25), rxempty = bit(14);
constexpr std::size_t fifo_depth = 4;
constexpr unsigned sda_pin = 2, scl_pin = 3;
constexpr Word mux = 3;
/// Fast mode, from NXP's UM10204.
constexpr Duration shortest_period = 2500ns, shortest_low = 1300ns, shortest_high = 600ns;

constexpr Word kind(Word command) { return bits(command, 10, 8); }

/// The modelled bits of a configuration register.
Word setting_bits(Word offset) {
  switch (offset) {
    case mcfgr1:
      return 0x7;
    case mcfgr2:
      return 0x0F0F0FFF;
    case mcfgr3:
      return 0x000FFF00;
    case mccr0:
      return 0x3F3F3F3F;
    default:
      no_such_register();
  }
}

}  // namespace i2c
}  // namespace

bool Lpi2c::enabled() const { return (control_ & i2c::men) != 0; }

Word Lpi2c::setting(Word offset) const { return settings_.contains(offset) ? settings_.at(offset) : 0; }

Duration Lpi2c::bit_time() const {
  const Word hz = pcc_.hz(Gate::lpi2c0);
  if (hz == 0)
    fail(errors::image_unclocked, "LPI2C0 has no functional clock: see PCS in its PCC register, and DIV2");
  port_.require(i2c::sda_pin, i2c::mux, "LPI2C0's SDA");
  port_.require(i2c::scl_pin, i2c::mux, "LPI2C0's SCL");
  const Word prescale = setting(i2c::mcfgr1);
  const auto span = [&](Word counts) { return from_seconds(static_cast<double>(counts << prescale) / hz); };
  const Word latency = (2 + bits(setting(i2c::mcfgr2), 19, 16)) >> prescale;
  const Duration low = span(bits(setting(i2c::mccr0), 5, 0) + 1);
  const Duration high = span(bits(setting(i2c::mccr0), 13, 8) + 1 + latency);
  if (low < i2c::shortest_low || high < i2c::shortest_high || low + high < i2c::shortest_period) {
    fail(errors::image_misuse, "LPI2C0's SCL is low for {} ns and high for {} ns, too short for fast mode",
         low.count(), high.count());
  }
  return low + high;
}

void Lpi2c::begin_next(Duration from) {
  if (must_stop_) {
    current_ = i2c::stop << 8;
  } else if (left_to_receive_ != 0) {
    if (received_.size() == i2c::fifo_depth) return;
  } else {
    if (!enabled() || (flags_ & (i2c::ndf | i2c::fef)) != 0) return;
    while (!owns_bus_ && !commands_.empty() && i2c::kind(commands_.front()) == i2c::stop)
      commands_.pop_front();
    if (commands_.empty()) return;
    current_ = commands_.front();
    commands_.pop_front();
    if (!owns_bus_ && i2c::kind(current_) != i2c::start) {
      flags_ |= i2c::fef;
      return;
    }
    if (i2c::kind(current_) == (reading_ ? i2c::send : i2c::receive)) {
      fail(errors::image_misuse, "LPI2C0 moves data against the direction in the address byte");
    }
    if (i2c::kind(current_) == i2c::receive) {
      left_to_receive_ = bits(current_, 7, 0) + 1;
      if (received_.size() == i2c::fifo_depth) return;
    }
  }
  const Word kind = i2c::kind(current_);
  done_at_ = from + bit_time() * (kind == i2c::stop ? 1 : kind == i2c::start ? 10 : 9);
}

void Lpi2c::finish() {
  const auto byte = static_cast<std::uint8_t>(current_);
  bool acknowledged = true;
  switch (i2c::kind(current_)) {
    case i2c::start:
      if (std::exchange(owns_bus_, true)) flags_ |= i2c::epf;
      reading_ = byte % 2 != 0;
      acknowledged = outside_.i2c_start(byte);
      break;
    case i2c::send:
      acknowledged = outside_.i2c_write(byte);
      break;
    case i2c::receive:
      received_.push_back(outside_.i2c_read());
      --left_to_receive_;
      break;
    default:
      outside_.i2c_stop();
      owns_bus_ = false;
      flags_ |= i2c::sdf | i2c::epf;
  }
  must_stop_ = !acknowledged;
  if (must_stop_) flags_ |= i2c::ndf;
}

void Lpi2c::advance() {
  while (time_.now() >= done_at_) {
    const Duration ended = std::exchange(done_at_, never);
    finish();
    begin_next(ended);
  }
}

Word Lpi2c::read(Word offset) {
  switch (offset) {
    case i2c::mcr:
      return control_;
    case i2c::msr:
      return flags_ | (commands_.empty() ? i2c::tdf : 0) | (received_.empty() ? 0 : i2c::rdf) |
             (busy() ? i2c::mbf | i2c::bbf : 0);
    case i2c::mfsr:
      return commands_.size() | received_.size() << 16;
    case i2c::mrdr: {
      if (received_.empty()) return i2c::rxempty;
      const Word byte = received_.front();
      received_.pop_front();
      if (done_at_ == never) begin_next(time_.now());
      return byte;
    }
    default:
      return setting(offset) & i2c::setting_bits(offset);
  }
}

void Lpi2c::set_control(Word value) {
  control_ = only(value & ~(i2c::rtf | i2c::rrf), i2c::men | i2c::rst | i2c::dozen | i2c::dbgen);
  if ((value & (i2c::rst | i2c::rtf)) != 0) commands_.clear();
  if ((value & (i2c::rst | i2c::rrf)) != 0) received_.clear();
  if ((value & i2c::rst) == 0) return;
  // Letting go of both lines is as good as a STOP.
  if (std::exchange(owns_bus_, false)) outside_.i2c_stop();
  settings_.clear();
  flags_ = left_to_receive_ = 0;
  must_stop_ = false;
  done_at_ = never;
}

void Lpi2c::write(Word offset, Word value) {
  if (offset != i2c::mcr && (control_ & i2c::rst) != 0)
    fail(errors::image_misuse, "the master is held in reset");
  switch (offset) {
    case i2c::mcr:
      set_control(value);
      break;
    case i2c::msr:
      flags_ &= ~value;
      break;
    case i2c::mtdr:
      if (const Word kind = i2c::kind(only(value, 0x7FF)); kind > i2c::stop && kind != i2c::start) {
        fail(errors::image_unknown_register, "command {} is not modelled", kind);
      }
      if (commands_.size() == i2c::fifo_depth) fail(errors::image_misuse, "the transmit FIFO is full");
      commands_.push_back(value);
      break;
    default:
      settings_[offset] = only(value, i2c::setting_bits(offset));
      if (enabled()) fail(errors::image_misuse, "this register can change only while MEN is 0");
  }
  if (done_at_ == never) begin_next(time_.now());
}

}  // namespace cellbench::s32k144
