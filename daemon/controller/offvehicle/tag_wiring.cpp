#include "daemon/controller/offvehicle/tag_wiring.hpp"

#include "hil_adapters/virtual/field/field.hpp"

namespace cellbench::mcu {
namespace {

/// The address and one block. A tag that refuses a write has done so by then.
constexpr std::size_t bytes_passed_at_once = 6;

}  // namespace

TagWiring::TagWiring(sim::VirtualBench& bench, std::size_t tag, std::function<void(Duration)> run_until)
    : field_(bench.field()), tag_(bench.tag(tag)) {
  field_.set_before_event([this, run_until = std::move(run_until)](Duration now) {
    run_until(now);
    deliver(now);
  });
}

TagWiring::~TagWiring() { field_.set_before_event({}); }

bool TagWiring::event_line(Duration now) {
  deliver(now);
  return tag_.event_pin_low(now);
}

bool TagWiring::start(Duration now, std::uint8_t address_byte) {
  deliver(now);
  written_ = 0;
  return tag_.wired_side().start(now, address_byte);
}

bool TagWiring::write(Duration now, std::uint8_t byte) {
  if (++written_ <= bytes_passed_at_once) return tag_.wired_side().write(now, byte);
  held_.push_back({now, byte});
  return true;
}

void TagWiring::stop(Duration now) {
  if (held_.empty()) {
    tag_.wired_side().stop(now);
  } else {
    held_.push_back({now, std::nullopt});
  }
}

void TagWiring::deliver(Duration until) {
  for (; !held_.empty() && held_.front().time <= until; held_.pop_front()) {
    const Held& next = held_.front();
    if (next.byte) {
      tag_.wired_side().write(next.time, *next.byte);
    } else {
      tag_.wired_side().stop(next.time);
    }
  }
}

}  // namespace cellbench::mcu
