#include "hil_adapters/s32k144/system_control.hpp"

#include <bit>
#include <utility>

namespace cellbench::s32k144 {
namespace {
namespace scs {

enum : Word { syst_csr = 0x10, syst_rvr = 0x14, syst_cvr = 0x18, icsr = 0xD04, aircr = 0xD0C, scr = 0xD10 };
/// Arrays of four words.
enum : Word { iser = 0x100, icer = 0x180, ispr = 0x200, icpr = 0x280 };

constexpr Word enable = bit(0), tickint = bit(1), clksource = bit(2), countflag = bit(16);
constexpr Word pendstclr = bit(25), pendstset = bit(26);
constexpr Word vectkey = 0x05FA, sysresetreq = bit(2);
constexpr Word sleepdeep = bit(2);
constexpr Word systick_exception = 15, first_irq_exception = 16;

}  // namespace scs
}  // namespace

bool SystemControl::ticking() const { return (tick_control_ & scs::enable) != 0 && tick_reload_ != 0; }

bool SystemControl::sleeps_deeply() const { return (scr_ & scs::sleepdeep) != 0; }

void SystemControl::advance() {
  const std::uint64_t elapsed = time_.cycles() - std::exchange(tick_cycles_, time_.cycles());
  if (!ticking() || elapsed == 0) return;
  const std::uint64_t period = tick_reload_ + 1;
  const std::uint64_t to_zero = tick_value_ == 0 ? period : tick_value_;
  if (elapsed < to_zero) {
    tick_value_ = to_zero - elapsed;
    return;
  }
  tick_value_ = (period - (elapsed - to_zero) % period) % period;
  tick_control_ |= scs::countflag;
  if ((tick_control_ & scs::tickint) != 0) tick_pending_ = true;
}

Duration SystemControl::next_event() const {
  return ticking() ? time_.now() + time_.span_of(tick_value_ == 0 ? tick_reload_ + 1 : tick_value_) : never;
}

Word SystemControl::read(Word offset) {
  const Word index = offset / 4 % 4;
  const Word array = offset - 4 * index;
  if (array == scs::iser || array == scs::icer) return enabled_[index];
  if (array == scs::ispr || array == scs::icpr) return pending_[index];
  switch (offset) {
    case scs::syst_csr:
      return std::exchange(tick_control_, tick_control_ & ~scs::countflag);
    case scs::syst_rvr:
      return tick_reload_;
    case scs::syst_cvr:
      return tick_value_;
    case scs::icsr:
      return active_ | (tick_pending_ ? scs::pendstset : 0);
    case scs::scr:
      return scr_;
    default:
      no_such_register();
  }
}

void SystemControl::write(Word offset, Word value) {
  const Word index = offset / 4 % 4;
  const Word array = offset - 4 * index;
  switch (array >= scs::iser && array <= scs::icpr ? array : offset) {
    case scs::iser:
      enabled_[index] |= value;
      break;
    case scs::icer:
      enabled_[index] &= ~value;
      break;
    case scs::ispr:
      pending_[index] |= value;
      break;
    case scs::icpr:
      pending_[index] &= ~value;
      break;
    case scs::syst_csr:
      if ((value & (scs::enable | scs::clksource)) == scs::enable) {
        fail(errors::image_unclocked, "SysTick has no clock but the core's, so set CLKSOURCE");
      }
      tick_control_ = (tick_control_ & scs::countflag) |
                      only(value & ~scs::countflag, scs::enable | scs::tickint | scs::clksource);
      break;
    case scs::syst_rvr:
      tick_reload_ = only(value, 0xFFFFFF);
      break;
    case scs::syst_cvr:
      tick_value_ = 0;
      tick_control_ &= ~scs::countflag;
      break;
    case scs::icsr:
      if (only(value, scs::pendstclr | scs::pendstset) != 0) tick_pending_ = value == scs::pendstset;
      break;
    case scs::aircr:
      if (value >> 16 != scs::vectkey) fail(errors::image_misuse, "AIRCR ignores a write without its key");
      reset_requested_ = only(value & 0xFFFF, scs::sysresetreq) != 0;
      break;
    case scs::scr:
      scr_ = only(value, scs::sleepdeep);
      break;
    default:
      no_such_register();
  }
}

void SystemControl::raise(Word irq) {
  if (active_ != scs::first_irq_exception + irq) pending_.at(irq / 32) |= bit(irq % 32);
}

Word SystemControl::pending() const {
  if (tick_pending_) return scs::systick_exception;
  for (Word i = 0; i < pending_.size(); ++i) {
    const Word ready = pending_[i] & enabled_[i];
    if (ready != 0) return scs::first_irq_exception + 32 * i + std::countr_zero(ready);
  }
  return 0;
}

void SystemControl::activate(Word exception) {
  active_ = exception;
  if (exception == scs::systick_exception) {
    tick_pending_ = false;
    return;
  }
  const Word irq = exception - scs::first_irq_exception;
  pending_.at(irq / 32) &= ~bit(irq % 32);
}

}  // namespace cellbench::s32k144
