#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode violation{"violation", Blame::device};
}

namespace cellbench::sim {

/// Something done to a virtual chip that its data sheet forbids.
struct Violation {
  Duration time;
  std::string code;
  std::string message;
};

/// Keeps the first violations and counts the rest, so that a fault in a long loop costs no memory.
class Violations {
 public:
  static constexpr std::size_t capacity = 100;

  void add(Duration time, std::string_view code, std::string message);
  void clear();
  /// If there are any, it clears them and fails with `violation`.
  void raise();
  /// Drops those up to that instant: no driver can keep the rules of a chip that a fault has disturbed.
  void excuse_until(Duration time) { excused_until_ = time; }

  const std::vector<Violation>& list() const { return kept_; }
  /// Including those that were not kept.
  std::size_t count() const { return count_; }
  bool empty() const { return count_ == 0; }
  bool contains(std::string_view code) const;

 private:
  std::vector<Violation> kept_;
  std::size_t count_ = 0;
  Duration excused_until_ = Duration::min();
};

}  // namespace cellbench::sim
