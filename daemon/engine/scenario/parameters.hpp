#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

/// The names that "${name}" may use.
class Parameters {
 public:
  Parameters() = default;
  /// An inner scope, which adds the variables of one sweep point.
  Parameters(std::shared_ptr<const Parameters> outer, const Node& point, ParseBudget& budget);

  /// Declares each entry of a `params` map, which may use those before it. Returns the values in effect.
  Node declare(const Node& params, const std::vector<Override>& overrides, ParseBudget& budget);

  /// Replaces every "${name}" in the values of `node`. One that stands alone may be a list or a map, and
  /// keeps the position where its value was written. "$${" gives "${".
  void substitute(Node& node, ParseBudget& budget, std::size_t depth = 0) const;

 private:
  const Node* find(const std::string& lower_name) const;
  const Node& look_up(std::string_view name, const Position& where) const;
  std::string interpolate(const Node& scalar, ParseBudget& budget) const;

  std::shared_ptr<const Parameters> outer_;
  std::map<std::string, Node> values_;  ///< By name in lower case.
};

}  // namespace cellbench::engine
