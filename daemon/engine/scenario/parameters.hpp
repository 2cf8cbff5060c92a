#pragma once

#include <map>
#include <memory>
#include <span>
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
  /// keeps the position where its value was written. "$${" gives "${". An expression is computed, or if it
  /// names a step's result is left as a pending Formula.
  void substitute(Node& node, ParseBudget& budget, std::size_t depth = 0) const;
  bool has(const std::string& lower_name) const { return find(lower_name) != nullptr; }
  /// Reads a scalar as an expression without `${}` around it. It may also name the entries of `earlier`.
  void read_bare(Node& scalar, std::span<const Node> earlier = {}) const;

 private:
  const Node* find(const std::string& lower_name) const;
  const Node* find_with_key(std::string_view name) const;
  [[noreturn]] void refuse_name(std::string_view name, const Position& where) const;
  void check_plain_names(const Term& term, const Position& where) const;
  Expression parse(std::string_view text, const Position& where, std::span<const Node> earlier = {}) const;
  void interpolate(Node& scalar, ParseBudget& budget) const;

  std::shared_ptr<const Parameters> outer_;
  std::map<std::string, Node> values_;  ///< By name in lower case.
};

}  // namespace cellbench::engine
