#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "hil_adapters/base/random.hpp"
#include "hil_adapters/s32k144/cpu.hpp"

namespace cellbench::s32k144 {

/// An S32K144 from power-on. What the chip would not bear, or the model does not know, is thrown as an Error.
class Chip {
 public:
  struct Counts {
    std::uint64_t resets = 0;
    std::uint64_t sleeps = 0;
    std::uint64_t deep_sleeps = 0;
  };

  /// `time` and `outside` must outlive it. The seed gives the chip's id and its oscillators' jitter.
  Chip(std::vector<std::uint8_t> flash, std::uint64_t seed, Timebase& time, Outside& outside);
  ~Chip();

  /// Goes on to the next event, and for about a millisecond at most.
  void step();
  const Counts& counts() const { return counts_; }

 private:
  class Running;

  Memory memory_;
  std::uint64_t seed_;
  SeededRandom jitter_;
  Timebase& time_;
  Outside& outside_;
  Counts counts_;
  std::unique_ptr<Running> running_;
};

}  // namespace cellbench::s32k144
