#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace cellbench {

/// Where random bytes come from. It is passed in, so that a virtual run repeats exactly.
class RandomSource {
 public:
  virtual ~RandomSource() = default;
  virtual void fill(std::span<std::uint8_t> bytes) = 0;
};

/// The kernel's generator, for keys and for challenges to real devices.
class SystemRandom final : public RandomSource {
 public:
  void fill(std::span<std::uint8_t> bytes) override;
};

/// SplitMix64. Unlike the standard distributions it gives the same values with every compiler.
/// Not for secrets.
class SeededRandom final : public RandomSource {
 public:
  explicit SeededRandom(std::uint64_t seed) : state_(seed) {}
  /// An independent stream for one purpose, so that a new user of randomness shifts no other's values.
  SeededRandom(std::uint64_t seed, std::string_view purpose);

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }
  std::uint8_t byte() { return static_cast<std::uint8_t>(next()); }
  /// In [0, bound).
  std::uint64_t below(std::uint64_t bound) { return next() % bound; }
  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  /// Mean 0, standard deviation 1.
  double normal();
  /// Inverts one of the bits, if there are any.
  void flip_a_bit(std::span<std::uint8_t> bytes);
  void fill(std::span<std::uint8_t> bytes) override;

 private:
  std::uint64_t state_;
};

}  // namespace cellbench
