#include "hil_adapters/s32k144/ftm.hpp"

#include <algorithm>

namespace cellbench::s32k144 {
namespace {
namespace ftm {

enum : Word { sc = 0x0, cnt = 0x4, mod = 0x8, c0sc = 0xC, c0v = 0x10 };

constexpr Word prescaler = 0x7, system_clock = bit(3), pwmen0 = bit(16);
constexpr Word elsa = bit(2), elsb = bit(3), msb = bit(5);
constexpr unsigned pin = 15;
constexpr Word mux = 2;

}  // namespace ftm
}  // namespace

double Ftm::duty() const {
  const bool drives =
      (sc_ & ftm::pwmen0) != 0 && (channel_ & ftm::msb) != 0 && (channel_ & (ftm::elsa | ftm::elsb)) != 0;
  if (!counting() || !drives) return 0;
  const double share = std::min(1.0, shape_.match / (shape_.modulo + 1.0));
  return (channel_ & ftm::elsa) != 0 ? 1 - share : share;
}

void Ftm::show() {
  outside_.show_pwm(duty(), counting() ? scg_.core_hz() / static_cast<double>(period_cycles()) : 0);
}

void Ftm::require_pin() const {
  if ((sc_ & ftm::pwmen0) != 0) port_.require(ftm::pin, ftm::mux, "FTM0's channel 0");
}

void Ftm::advance() {
  if (!counting()) return;
  const std::uint64_t periods = (time_.cycles() - period_start_) / period_cycles();
  period_start_ += periods * period_cycles();
  if (periods == 0 || buffered_ == shape_) return;
  shape_ = buffered_;
  show();
}

Duration Ftm::next_event() const {
  if (buffered_ == shape_) return never;
  return time_.now() + time_.span_of(period_cycles() - (time_.cycles() - period_start_) % period_cycles());
}

Word Ftm::read(Word offset) {
  switch (offset) {
    case ftm::sc:
      return sc_;
    case ftm::cnt:
      return counting() ? (time_.cycles() - period_start_) >> bits(sc_, 2, 0) : 0;
    case ftm::mod:
      return shape_.modulo;
    case ftm::c0sc:
      return channel_;
    case ftm::c0v:
      return shape_.match;
    default:
      no_such_register();
  }
}

void Ftm::write(Word offset, Word value) {
  if (!counting()) period_start_ = time_.cycles();
  switch (offset) {
    case ftm::sc:
      sc_ = only(value, ftm::prescaler | ftm::system_clock | ftm::pwmen0);
      break;
    case ftm::cnt:
      period_start_ = time_.cycles();
      break;
    case ftm::mod:
      buffered_.modulo = only(value, 0xFFFF);
      break;
    case ftm::c0sc:
      channel_ = only(value, ftm::elsa | ftm::elsb | ftm::msb);
      break;
    case ftm::c0v:
      buffered_.match = only(value, 0xFFFF);
      break;
    default:
      no_such_register();
  }
  if (!counting()) shape_ = buffered_;
  show();
}

}  // namespace cellbench::s32k144
