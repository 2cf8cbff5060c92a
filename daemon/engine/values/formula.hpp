// A value of a file that is computed. Its Node keeps the text as written until the formula has a result.
#pragma once

#include <string>
#include <vector>

#include "daemon/engine/files/document.hpp"
#include "daemon/engine/files/schema.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::engine {

struct Formula {
  std::string written;
  /// The values of these are joined as text. A single one keeps its type.
  std::vector<Expression> parts;
  /// It has no `${}` around it, as under `compute`. Its Node keeps the text, and it may give a value per tag.
  bool bare = false;
  std::vector<Datum> results{{.type = {.sort = DatumType::Sort::unknown}}};
  bool pending = true;  ///< The results only stand in for those of the run.

  const Datum& result() const { return results.front(); }
};

/// Gives every formula in and below `node` its result from `scope`, and returns the marks of them all.
/// Without a scope it does so for those that name no step. Fails with `bad_file`.
Marks compute_formulas(Node& node, NameScope* scope);

/// Evaluates the formula beside `if`. Fails with `bad_file`.
bool holds(Node condition, NameScope& scope);

/// Tells whether the stand-in of every formula in and below `node` has a known type.
bool has_known_types(const Node& node);
/// Finds the first formula in or below `node` that waits for the run, or returns null.
const Node* find_pending(const Node& node);
/// Fails with `bad_file` if there is one.
void refuse_pending(const Node& node);

/// Gives the text that `schema` should read for a node with a formula. Throws BadText if its type does not
/// fit.
std::string text_for(const Node& node, const Schema& schema);

}  // namespace cellbench::engine
