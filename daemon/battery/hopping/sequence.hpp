// A sequence says which frequency a hopping link uses when, and for how long.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

namespace cellbench::battery {

struct Hop {
  int kilohertz;      ///< The frequency is 1 to 8 kHz.
  int length;         ///< The hop lasts 0.1 ms plus this many times 0.05 ms, from 1 to 8.
  int quarter_turns;  ///< The carrier's phase is 0 to 3 quarter turns.
};

using HopSequence = std::function<Hop()>;
using HopKey = std::array<std::uint8_t, 16>;

/// This is the article's map, with the subscripts of both nonlinear terms swapped: as printed, it diverges.
struct ChaoticMap {
  double z1 = 0.1, z2 = 0.1;

  void step();
};

/// Both ends need the same maths library: a difference in the last bit changes the hops after 150 or so
/// steps.
HopSequence chaotic_hops(ChaoticMap map);

/// Each hop takes one byte of AES-128-CTR keystream. The counter starts at 0, so a key serves one sequence.
HopSequence keyed_hops(const HopKey& key, bool keyed_phase);

}  // namespace cellbench::battery
