#include "daemon/controller/link/faulty_line.hpp"

#include <algorithm>

namespace cellbench::mcu {

void FaultyLine::write(ByteView bytes) {
  check_plugged();
  Bytes sent(bytes.begin(), bytes.end());
  add_noise(sent);
  port_.write(sent);
  unheard_chatter_ = faults_.chatter;
}

std::size_t FaultyLine::read(std::span<std::uint8_t> room, Duration timeout) {
  check_plugged();
  if (!unheard_chatter_.empty()) {
    const auto count = static_cast<std::ptrdiff_t>(std::min(room.size(), unheard_chatter_.size()));
    std::copy_n(unheard_chatter_.begin(), count, room.begin());
    unheard_chatter_.erase(unheard_chatter_.begin(), unheard_chatter_.begin() + count);
    return static_cast<std::size_t>(count);
  }
  room = room.first(std::min(room.size(), faults_.unplug_after.value_or(room.size())));
  const Duration deadline = clock().now() + timeout;
  std::size_t kept = 0;
  do {
    for (const std::uint8_t byte : room.first(port_.read(room, std::max(deadline - clock().now(), 0ns)))) {
      if (!swallows(byte)) room[kept++] = byte;
    }
  } while (kept == 0 && clock().now() < deadline);
  if (faults_.unplug_after) *faults_.unplug_after -= kept;
  add_noise(room.first(kept));
  return kept;
}

void FaultyLine::check_plugged() const {
  if (faults_.unplug_after == 0U) fail(errors::port_lost, "{} has gone, as `link_fault` asked.", name());
}

void FaultyLine::add_noise(std::span<std::uint8_t> bytes) {
  if (faults_.noise == 0) return;
  for (std::uint8_t& byte : bytes) {
    if (random_.uniform() < faults_.noise) byte ^= 1U << random_.below(8);
  }
}

bool FaultyLine::swallows(std::uint8_t byte) {
  if (faults_.drop_frames == 0) return false;
  if (byte == 0 && swallowed_of_frame_ != 0) --faults_.drop_frames;
  swallowed_of_frame_ = byte == 0 ? 0 : swallowed_of_frame_ + 1;
  return true;
}

}  // namespace cellbench::mcu
