#include "hil_adapters/s32k144/clocks.hpp"

namespace cellbench::s32k144 {
namespace {
namespace scg {

enum : Word { csr = 0x10, rccr = 0x14, sirccsr = 0x200, sircdiv = 0x204, firccsr = 0x300, fircdiv = 0x304 };

constexpr Word sirc = 2, firc = 3;
constexpr Word sirc_hz = 8'000'000, firc_hz = 48'000'000, fastest_flash_hz = 26'670'000;
constexpr Word enable = bit(0), in_stop = bit(1), in_low_power = bit(2), valid = bit(24), selected = bit(25);
constexpr Word dividers = 0x707;
constexpr Duration firc_start_up = 5us;

}  // namespace scg

namespace pcc {
constexpr Word present = bit(31), cgc = bit(30), pcs = 0x07000000;
}  // namespace pcc
}  // namespace

Scg::Scg(Timebase& time) : time_(time), sirccsr_(scg::enable | scg::in_low_power) { select(0x03000001); }

Word Scg::source_hz(Word source) const {
  if (source == scg::sirc && (sirccsr_ & scg::enable) != 0) return scg::sirc_hz;
  return source == scg::firc && firc_on_ && time_.now() >= firc_valid_at_ ? scg::firc_hz : 0;
}

Word Scg::core_hz() const { return source_hz(bits(rccr_, 27, 24)) / (bits(rccr_, 19, 16) + 1); }

Word Scg::peripheral_hz(Word source) const {
  const Word divider = bits(source == scg::sirc ? sircdiv_ : fircdiv_, 10, 8);
  return divider == 0 ? 0 : source_hz(source) >> (divider - 1);
}

void Scg::select(Word rccr) {
  rccr_ = only(rccr, 0x0F0F00FF);
  if (core_hz() == 0)
    fail(errors::image_unclocked, "system clock source {} is not valid", bits(rccr, 27, 24));
  const Word flash_hz = core_hz() / (bits(rccr, 3, 0) + 1);
  if (flash_hz > scg::fastest_flash_hz) fail(errors::image_misuse, "the flash cannot run at {} Hz", flash_hz);
  time_.set_core_hz(core_hz());
}

Word Scg::read(Word offset) {
  const auto status = [&](Word source) {
    return (source_hz(source) != 0 ? scg::valid : 0) | (bits(rccr_, 27, 24) == source ? scg::selected : 0);
  };
  switch (offset) {
    case scg::csr:
    case scg::rccr:
      return rccr_;
    case scg::sirccsr:
      return sirccsr_ | status(scg::sirc);
    case scg::sircdiv:
      return sircdiv_;
    case scg::firccsr:
      return (firc_on_ ? scg::enable : 0) | status(scg::firc);
    case scg::fircdiv:
      return fircdiv_;
    default:
      no_such_register();
  }
}

void Scg::write(Word offset, Word value) {
  const Word control = value & ~(scg::valid | scg::selected);
  switch (offset) {
    case scg::rccr:
      select(value);
      break;
    case scg::sirccsr:
      sirccsr_ = only(control, scg::enable | scg::in_stop | scg::in_low_power);
      break;
    case scg::sircdiv:
      sircdiv_ = only(value, scg::dividers);
      break;
    case scg::firccsr:
      if (!firc_on_) firc_valid_at_ = time_.now() + scg::firc_start_up;
      firc_on_ = only(control, scg::enable) != 0;
      break;
    case scg::fircdiv:
      fircdiv_ = only(value, scg::dividers);
      break;
    default:
      no_such_register();
  }
  if (core_hz() == 0) fail(errors::image_misuse, "this stops the oscillator that the core runs on");
}

Word& Pcc::setting(Word offset) {
  const auto found = settings_.find(static_cast<Gate>(offset / 4));
  if (found == settings_.end()) no_such_register();
  return found->second;
}

Word Pcc::read(Word offset) { return setting(offset) | pcc::present; }

void Pcc::write(Word offset, Word value) {
  Word& before = setting(offset);
  const Word after = only(value & ~pcc::present, pcc::cgc | pcc::pcs);
  if ((before & after & pcc::cgc) != 0 && before != after) {
    fail(errors::image_misuse, "PCS can change only while CGC is 0");
  }
  before = (before & pcc::cgc) != 0 ? (after & pcc::cgc) | (before & pcc::pcs) : after;
}

bool Pcc::open(Gate gate) const { return gate == Gate::none || (settings_.at(gate) & pcc::cgc) != 0; }

Word Pcc::hz(Gate gate) const {
  return open(gate) ? scg_.peripheral_hz(bits(settings_.at(gate), 26, 24)) : 0;
}

}  // namespace cellbench::s32k144
