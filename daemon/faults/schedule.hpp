// When armed faults strike.
#pragma once

#include <cstdint>
#include <vector>

#include "daemon/faults/fault.hpp"
#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/random.hpp"

namespace cellbench::faults {

/// The life of one fault. An event stays due until a transfer meets it; a state begins by the clock.
class Armed {
 public:
  Armed(const Fault& fault, Duration now);

  const Fault& fault() const { return fault_; }
  bool active() const { return active_; }
  /// Whether it applies to the latest transfer.
  bool hits() const { return hits_; }
  std::uint64_t strikes() const { return strikes_; }
  /// A spent fault has struck and ended, and cannot strike again.
  bool spent() const { return strikes_ > 0 && !active_ && !fault_.rate; }
  /// For the bits that it inverts. Drawing from it does not shift the times of a `rate`.
  SeededRandom& random() { return effects_; }
  /// An arbitrary number that stays the same during a strike.
  std::uint64_t choice() const { return choice_; }

  /// When it next begins or ends by the clock alone, or Duration::max().
  Duration next_change() const;
  /// Makes that change.
  void change();
  /// A transfer begins. `request` is its frame, if it has one.
  void count(Duration now, ByteView request);

 private:
  bool starts_by_clock() const;
  bool triggers();
  void strike(Duration now);

  Fault fault_;
  SeededRandom triggers_;
  SeededRandom effects_;
  Duration opens_at_;
  Duration ends_at_ = Duration::max();
  std::uint64_t counted_ = 0;
  std::uint64_t struck_transfers_ = 0;
  std::uint64_t strikes_ = 0;
  std::uint64_t choice_ = 0;
  bool active_ = false;
  bool hits_ = false;
};

/// The faults of one site.
class Schedule {
 public:
  std::vector<Armed>& faults() { return faults_; }
  const std::vector<Armed>& faults() const { return faults_; }

  /// Makes the changes up to `now` in order, and calls `changed(time)` after each.
  template <typename Changed>
  void advance(Duration now, const Changed& changed) {
    while (Armed* const next = first_change(now)) {
      const Duration time = next->next_change();
      next->change();
      changed(time);
    }
  }
  /// The first fault of the kind that applies to the latest transfer, or null.
  Armed* hit(Kind kind);
  bool any_hit() const;
  bool active(Kind kind) const;

 private:
  Armed* first_change(Duration until);

  std::vector<Armed> faults_;
};

}  // namespace cellbench::faults
