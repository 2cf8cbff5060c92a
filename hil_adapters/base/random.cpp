#include "hil_adapters/base/random.hpp"

#include <sys/random.h>

#include <cerrno>
#include <cmath>
#include <cstring>
#include <numbers>

#include "hil_adapters/base/error.hpp"

namespace cellbench {

void SystemRandom::fill(std::span<std::uint8_t> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = getrandom(bytes.data(), bytes.size(), 0);
    if (count < 0 && errno != EINTR) {
      fail(errors::internal_error, "the kernel gave no random bytes: {}", std::strerror(errno));
    }
    if (count > 0) bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

SeededRandom::SeededRandom(std::uint64_t seed, std::string_view purpose) : state_(seed) {
  for (const char letter : purpose) state_ = next() ^ static_cast<unsigned char>(letter);
}

void SeededRandom::flip_a_bit(std::span<std::uint8_t> bytes) {
  if (bytes.empty()) return;
  const std::uint64_t bit = below(8 * bytes.size());
  bytes[bit / 8] ^= 1U << bit % 8;
}

double SeededRandom::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

void SeededRandom::fill(std::span<std::uint8_t> bytes) {
  for (std::uint8_t& value : bytes) value = byte();
}

}  // namespace cellbench
