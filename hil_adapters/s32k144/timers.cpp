#include "hil_adapters/s32k144/timers.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode image_watchdog{"image_watchdog", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::s32k144 {
namespace {
namespace wdog {

enum : Word { cs = 0x0, cnt = 0x4, toval = 0x8 };

constexpr Word update = bit(5), en = bit(7), lpo_clock = bit(8), rcs = bit(10), ulk = bit(11), pres = bit(12);
constexpr Word cmd32en = bit(13);
constexpr Word unlock_key = 0xD928C520, refresh_key = 0xB480A602;
constexpr std::uint64_t unlocked_cycles = 128;
constexpr Duration lpo_period = 7812ns;

}  // namespace wdog

namespace lptmr {

enum : Word { csr = 0x0, psr = 0x4, cmr = 0x8, cnr = 0xC };

constexpr Word ten = bit(0), tfc = bit(2), tie = bit(6), tcf = bit(7);
constexpr Word lpo_1khz = 1, pbyp = bit(2);
constexpr Duration lpo_period = 1ms;
/// Arbitrary. It says nothing about a real chip's entropy.
constexpr std::uint64_t jitter_ns = 1000;

}  // namespace lptmr
}  // namespace

Duration Watchdog::tick() const { return wdog::lpo_period * ((cs_ & wdog::pres) != 0 ? 256 : 1); }

Duration Watchdog::next_event() const { return (cs_ & wdog::en) != 0 ? fed_at_ + tick() * timeout_ : never; }

void Watchdog::advance() {
  if (time_.now() < next_event()) return;
  fail(errors::image_watchdog,
       "the watchdog resets the chip: it was neither turned off nor refreshed for {:.1f} ms",
       to_ms(tick() * timeout_));
}

Word Watchdog::read(Word offset) {
  switch (offset) {
    case wdog::cs:
      return cs_ | (unlocked() ? wdog::ulk : 0) | (configured_ && !unlocked() ? wdog::rcs : 0);
    case wdog::cnt:
      return (cs_ & wdog::en) != 0 ? (time_.now() - fed_at_) / tick() : 0;
    case wdog::toval:
      return timeout_;
    default:
      no_such_register();
  }
}

void Watchdog::write(Word offset, Word value) {
  if (offset == wdog::cnt) {
    const bool may_unlock = !configured_ || (cs_ & wdog::update) != 0;
    if ((cs_ & wdog::cmd32en) == 0 ||
        (value != wdog::refresh_key && (value != wdog::unlock_key || !may_unlock))) {
      fail(errors::image_watchdog, "the watchdog resets the chip: this is no key that it accepts now");
    }
    fed_at_ = time_.now();
    if (value == wdog::unlock_key) locks_at_cycle_ = time_.cycles() + wdog::unlocked_cycles;
    return;
  }
  if (offset != wdog::cs && offset != wdog::toval) no_such_register();
  if (!unlocked())
    fail(errors::image_watchdog, "the watchdog is locked, except for 128 cycles after its key");
  if (offset == wdog::toval) {
    timeout_ = only(value, 0xFFFF);
    return;
  }
  cs_ = only(value & ~(wdog::rcs | wdog::ulk),
             wdog::update | wdog::en | wdog::lpo_clock | wdog::pres | wdog::cmd32en);
  if ((cs_ & (wdog::en | wdog::lpo_clock)) == wdog::en) {
    fail(errors::image_unknown_register, "the watchdog is modelled only on the low-power oscillator");
  }
  configured_ = true;
}

Duration Lptmr::period() {
  const Word divider = (psr_ & lptmr::pbyp) != 0 ? 1 : Word{2} << bits(psr_, 6, 3);
  return lptmr::lpo_period * divider + Duration(random_.below(2 * lptmr::jitter_ns)) -
         Duration(lptmr::jitter_ns);
}

bool Lptmr::interrupt() const { return (csr_ & lptmr::tie) != 0 && (csr_ & lptmr::tcf) != 0; }

void Lptmr::advance() {
  for (; time_.now() >= next_tick_; next_tick_ += period()) {
    const bool matched = count_ == compare_;
    if (matched) csr_ |= lptmr::tcf;
    count_ = matched && (csr_ & lptmr::tfc) == 0 ? 0 : (count_ + 1) & 0xFFFF;
  }
}

Word Lptmr::read(Word offset) {
  switch (offset) {
    case lptmr::csr:
      return csr_;
    case lptmr::psr:
      return psr_;
    case lptmr::cmr:
      return compare_;
    case lptmr::cnr:
      return latched_;
    default:
      no_such_register();
  }
}

void Lptmr::set_control(Word value) {
  const Word flag = csr_ & ~value & lptmr::tcf;
  csr_ = only(value & ~lptmr::tcf, lptmr::ten | lptmr::tfc | lptmr::tie);
  if ((csr_ & lptmr::ten) == 0) {
    count_ = 0;
    next_tick_ = never;
    return;
  }
  csr_ |= flag;
  if (bits(psr_, 1, 0) != lptmr::lpo_1khz)
    fail(errors::image_unclocked, "LPTMR0 is modelled only on the 1 kHz clock");
  if (next_tick_ == never) next_tick_ = time_.now() + period();
}

void Lptmr::write(Word offset, Word value) {
  const bool running = (csr_ & lptmr::ten) != 0;
  switch (offset) {
    case lptmr::csr:
      set_control(value);
      break;
    case lptmr::psr:
      if (running) fail(errors::image_misuse, "PSR can change only while TEN is 0");
      psr_ = only(value, 0x7F);
      break;
    case lptmr::cmr:
      if (running && (csr_ & lptmr::tcf) == 0)
        fail(errors::image_misuse, "CMR can change only while TEN is 0 or TCF is 1");
      compare_ = only(value, 0xFFFF);
      break;
    case lptmr::cnr:
      latched_ = count_;
      break;
    default:
      no_such_register();
  }
}

}  // namespace cellbench::s32k144
