#include "hil_adapters/s32k144/power.hpp"

namespace cellbench::s32k144 {
namespace {
namespace smc {

enum : Word { pmprot = 0x8, pmctrl = 0xC, pmstat = 0x14 };
constexpr Word avlp = bit(5), stopm_vlps = 2, mode_run = 1;

}  // namespace smc

namespace pmc {

constexpr Word regsc = 0x2;
constexpr Word biasen = bit(0), clkbiasdis = bit(1), status_in_run = bit(2) | bit(6);

}  // namespace pmc
}  // namespace

bool Smc::stops_in_vlps() const { return control_ == smc::stopm_vlps; }

Word Smc::read(Word offset) {
  switch (offset) {
    case smc::pmprot:
      return protection_.value_or(0);
    case smc::pmctrl:
      return control_;
    case smc::pmstat:
      return smc::mode_run;
    default:
      no_such_register();
  }
}

void Smc::write(Word offset, Word value) {
  if (offset == smc::pmprot) {
    if (protection_.value_or(value) != value)
      fail(errors::image_misuse, "PMPROT takes one write after a reset");
    protection_ = only(value, smc::avlp);
  } else if (offset == smc::pmctrl) {
    control_ = only(value, smc::stopm_vlps);
    if (stops_in_vlps() && protection_ != smc::avlp) fail(errors::image_misuse, "VLPS needs AVLP in PMPROT");
  } else {
    no_such_register();
  }
}

bool Pmc::biased() const { return (regsc_ & pmc::biasen) != 0; }

Word Pmc::read(Word offset) {
  if (offset != pmc::regsc) no_such_register();
  return regsc_ | pmc::status_in_run;
}

void Pmc::write(Word offset, Word value) {
  if (offset != pmc::regsc) no_such_register();
  regsc_ = only(value & ~pmc::status_in_run, pmc::biasen | pmc::clkbiasdis);
}

}  // namespace cellbench::s32k144
