#include "daemon/faults/usb_layer.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace cellbench::faults {
namespace {

/// Where in a run of MPSSE commands the bytes are that go out on MOSI. The opcodes are those of FTDI's
/// AN_108.
std::vector<std::size_t> mosi_positions(ByteView commands) {
  constexpr std::uint8_t no_shift = 0x80, writes = 0x10, bit_mode = 0x02;
  std::vector<std::size_t> positions;
  for (std::size_t at = 0; at < commands.size();) {
    const std::uint8_t opcode = commands[at++];
    if ((opcode & no_shift) != 0) {
      constexpr auto with_two_arguments =
          std::to_array<std::uint8_t>({0x80, 0x82, 0x86, 0x8F, 0x9C, 0x9D, 0x9E});
      if (std::ranges::count(with_two_arguments, opcode) != 0) at += 2;
      if (opcode == 0x8E) ++at;
    } else if ((opcode & bit_mode) != 0) {
      at += (opcode & writes) != 0 ? 2 : 1;
    } else if (at + 2 <= commands.size()) {
      const std::size_t size = (opcode & writes) != 0 ? 1 + (commands[at] | commands[at + 1] << 8) : 0;
      at += 2;
      for (const std::size_t end = std::min(at + size, commands.size()); at < end; ++at)
        positions.push_back(at);
    }
  }
  return positions;
}

}  // namespace

UsbLayer::UsbLayer(bench::ReaderDevice& reader, bus::Clock& clock, Disturbed disturbed)
    : Layer(std::move(disturbed)), link_(reader.link()), clock_(clock), simulation_(reader.simulation()) {
  link_.route(this);
}

UsbLayer::~UsbLayer() {
  link_.route(nullptr);
  if (unplugged_) simulation_->set_plugged(true);
}

void UsbLayer::synchronise() {
  schedule_.advance(clock_.now(), [this](Duration /*time*/) { follow_plug(); });
  follow_plug();
}

void UsbLayer::follow_plug() {
  if (unplugged_ == schedule_.active(Kind::unplug)) return;
  unplugged_ = !unplugged_;
  disturbed_(clock_.now());
  simulation_->set_plugged(!unplugged_);
}

void UsbLayer::count() {
  synchronise();
  for (Armed& each : schedule_.faults()) each.count(clock_.now(), {});
  follow_plug();
  if (schedule_.any_hit()) disturbed_(clock_.now());
}

void UsbLayer::restart() {
  // Without a cable nothing gets past this call, so an absence of some transfers would never end.
  if (unplugged_) count();
  link_.direct().restart();
}

void UsbLayer::transact(ByteView commands, std::span<std::uint8_t> reply, Duration timeout) {
  count();
  const Duration deadline = clock_.now() + timeout;
  if (!unplugged_ && schedule_.hit(Kind::adapter_stall) != nullptr) {
    disturbed_(deadline);
    clock_.sleep_until(deadline);
    fail(errors::adapter_timeout, "the adapter took no commands (injected fault adapter_stall)");
  }
  if (Armed* const error = schedule_.hit(Kind::mosi_error)) {
    altered_.assign(commands.begin(), commands.end());
    if (const std::vector<std::size_t> places = mosi_positions(commands); !places.empty()) {
      const std::uint64_t bit = error->random().below(8 * places.size());
      altered_[places[bit / 8]] ^= 1U << bit % 8;
    }
    commands = altered_;
  }
  link_.direct().transact(commands, reply, timeout);
  if (reply.empty()) return;
  if (Armed* const error = schedule_.hit(Kind::miso_error)) error->random().flip_a_bit(reply);
  if (Armed* const error = schedule_.hit(Kind::short_read)) {
    const std::size_t got = error->random().below(reply.size());
    error->random().fill(reply.subspan(got));
    disturbed_(deadline);
    clock_.sleep_until(deadline);
    fail(errors::adapter_timeout, "the adapter sent {} of {} reply bytes in time (injected fault short_read)",
         got, reply.size());
  }
}

}  // namespace cellbench::faults
