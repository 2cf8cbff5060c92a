#pragma once

#include <deque>

#include "daemon/controller/logs/blocks.hpp"

namespace cellbench::mcu {

enum class Attack : std::uint8_t { tamper, replay, reorder, drop, truncate };
/// The names are in the enumerators' order.
inline constexpr std::array<std::string_view, 5> attack_names{"tamper", "replay", "reorder", "drop",
                                                              "truncate"};

/// Removes at least one of two or more bytes, and leaves at least one.
void cut_short(Bytes& bytes, SeededRandom& random);

/// An attacker stands on a log's way to its end system. It holds no key.
class LogAttacker {
 public:
  explicit LogAttacker(const SeededRandom& random) : random_(random) {}

  /// Lets `skip` blocks pass once earlier attacks are done, and attacks the next.
  void arm(Attack attack, std::uint64_t skip = 0) { armed_.push_back({attack, skip}); }
  /// Returns whether an attack still waits for its block.
  bool armed() const { return !armed_.empty() || held_; }
  /// Returns what arrives in place of `record`.
  std::vector<Record> pass(Record record);

 private:
  struct Armed {
    Attack attack;
    std::uint64_t skip;
  };

  SeededRandom random_;
  std::deque<Armed> armed_;
  std::optional<Record> held_;  ///< This record is sent after the next block.
};

}  // namespace cellbench::mcu
