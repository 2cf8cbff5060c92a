#include "hil_adapters/s32k144/pins.hpp"

namespace cellbench::s32k144 {
namespace {
namespace port {

constexpr Word isfr = 0xA0, pdir = 0x10;
constexpr Word isf = bit(24), pcr_modelled = 0x000F0753;
enum : Word { off = 0, when_low = 8, on_rising = 9, on_falling = 10, on_either = 11, when_high = 12 };
constexpr unsigned event_pin = 11;

}  // namespace port
}  // namespace

Word Port::read(Word offset) {
  if (offset == port::isfr) return flags_;
  const Word pin = offset / 4;
  if (pin >= controls_.size()) no_such_register();
  return controls_[pin] | ((flags_ & bit(pin)) != 0 ? port::isf : 0);
}

void Port::write(Word offset, Word value) {
  if (offset == port::isfr) {
    flags_ &= ~value;
  } else {
    const Word pin = offset / 4;
    if (pin >= controls_.size()) no_such_register();
    const Word irqc = bits(value, 19, 16);
    if (irqc != port::off && (irqc < port::when_low || irqc > port::when_high)) {
      fail(errors::image_unknown_register, "IRQC {} is reserved or not modelled", irqc);
    }
    controls_[pin] = only(value & ~port::isf, port::pcr_modelled);
    if ((value & port::isf) != 0) flags_ &= ~bit(pin);
  }
  // A flag for a level comes back at once.
  for (unsigned pin = 0; pin < controls_.size(); ++pin) drive(pin, (levels_ & bit(pin)) != 0);
}

void Port::require(unsigned pin, Word function, std::string_view signal) const {
  if (mux(pin) == function) return;
  fail(errors::image_unmuxed, "{} needs MUX {} on PT{}{}, which has MUX {}", signal, function, letter_, pin,
       mux(pin));
}

void Port::drive(unsigned pin, bool high) {
  const bool changed = high != ((levels_ & bit(pin)) != 0);
  if (changed) levels_ ^= bit(pin);
  const Word irqc = bits(controls_.at(pin), 19, 16);
  const bool level = irqc == (high ? port::when_high : port::when_low);
  const bool edge =
      changed && (irqc == port::on_either || irqc == (high ? port::on_rising : port::on_falling));
  if (mux(pin) != 0 && (level || edge)) flags_ |= bit(pin);
}

bool GpioA::sample() {
  port_.require(port::event_pin, Port::gpio_mux, "the tag's ED line");
  if (!port_.pulled_up(port::event_pin))
    fail(errors::image_unmuxed, "the tag's ED line floats without PTA11's pull-up");
  const bool high = !outside_.tag_event_low();
  port_.drive(port::event_pin, high);
  return high;
}

void GpioA::watch() {
  if (port_.watches(port::event_pin)) sample();
}

Word GpioA::read(Word offset) {
  if (offset != port::pdir) no_such_register();
  return sample() ? bit(port::event_pin) : 0;
}

}  // namespace cellbench::s32k144
