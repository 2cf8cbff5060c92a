#include "hil_adapters/emulator/host_pins.hpp"

#include <utility>

namespace cellbench::emulator {

Duration HostPins::begin() {
  if (!std::exchange(used_, true)) {
    // On a real board the reader would have started long ago.
    const Duration now = bench_.now();
    device().drive(now, drive_);
    finish(now + reader_start_up_);
  }
  return bench_.now();
}

void HostPins::set(Duration at, std::uint16_t pin, bool high) {
  drive_.set(pin, high);
  device().drive(at, drive_);
}

bool HostPins::get(Duration at, std::uint16_t pin) { return drive_.levels() & device().sense(at) & pin; }

}  // namespace cellbench::emulator
