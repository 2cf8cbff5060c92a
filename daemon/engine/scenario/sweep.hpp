#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "daemon/engine/files/document.hpp"
#include "daemon/engine/files/schema.hpp"
#include "reports/events.hpp"

namespace cellbench::engine {

/// Of one sweep together with those around it.
inline constexpr std::size_t sweep_points_max = 10'000;

/// The keys of `{from: 1 cm, to: 5 cm, step: 5 mm}`.
const Schema& range_keys();

/// Every combination of some variables' values. The last variable changes fastest.
class Sweep {
 public:
  /// Reads a map of names to lists or ranges, or fails with `bad_file`.
  explicit Sweep(const Node& variables);

  std::size_t size() const { return size_; }
  /// A map of each variable to its value.
  Node point(std::size_t index) const;
  /// The same as text, for reports.
  reports::KeyValues describe(std::size_t index) const;
  const Position& position() const { return position_; }

 private:
  struct Axis {
    Node given;  ///< A list holds the values. Those of a range are computed.
    std::size_t size = 0;
    double from = 0;
    double step = 0;
    double factor = 0;  ///< Applies in place of `step` unless it is 0.
    std::string unit;

    Node value(std::size_t index) const;
  };

  static Axis read_range(const Node& given);

  std::vector<Axis> axes_;
  std::size_t size_ = 1;
  Position position_;
};

[[noreturn]] void refuse_sweep_size(const Position& where);

}  // namespace cellbench::engine
