// Expressions with units. All of these throw BadText, which names the cause and the fix, but no place.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/values/datum.hpp"

namespace cellbench::engine {

inline constexpr std::size_t expression_length_max = 1000;
/// This counts brackets, calls and signs within each other.
inline constexpr std::size_t expression_depth_max = 32;
/// This counts values and operators, with those that parameters stand for.
inline constexpr std::size_t expression_terms_max = 250;

/// A scope gives this as the tag of a value that comes from more than one.
inline constexpr const char* several_tags = "several";

struct Term;
using Expression = std::shared_ptr<const Term>;

struct Term {
  enum class Kind : std::uint8_t { constant, name, call };

  Kind kind = Kind::constant;
  Datum constant;
  std::string name;  ///< It is a name in lower case, a function or an operator.
  std::vector<Expression> operands;
  std::size_t size = 1;
  bool has_names = false;
};

/// Gives what a parameter stands for, or null if there is none of that name.
using ParameterLookup = std::function<Expression(std::string_view name)>;

/// Parameters are put in at once. Every other name is left for `evaluate`.
Expression parse_expression(std::string_view text, const ParameterLookup& parameter = {});
Expression constant_expression(Datum value);
/// Tells whether an expression could use this as an id or a metric: letters, digits and _, a letter first.
bool is_plain_name(std::string_view name);
/// Lists the names that are left.
std::vector<std::string> names_in(const Term& expression);

/// What the names of an expression stand for.
class NameScope {
 public:
  virtual ~NameScope() = default;
  /// Tells whether values are only stand-ins of the right type, as before the run.
  virtual bool types_only() const = 0;
  virtual Datum value(const std::string& name) = 0;
  /// These call `visit` once for each point of the finished sweeps, or each tag, that `names` refer to.
  /// Meanwhile `value` answers for that point or tag.
  virtual void for_each_point(const std::vector<std::string>& names, const std::function<void()>& visit) = 0;
  virtual void for_each_tag(const std::vector<std::string>& names,
                            const std::function<void(const std::string& uid)>& visit) = 0;
};

/// Without a scope, any name is an error.
Datum evaluate(const Term& expression, NameScope* scope = nullptr);
/// Gives a value for each tag if the whole expression is `per_tag(...)`, and otherwise the one value.
/// That carries a tag if it is no text, and comes from this tag and no other.
std::vector<Datum> evaluate_each(const Term& expression, NameScope* scope);
/// Reads a value as a condition.
bool truth_of(const Datum& value);
/// Tells whether the term is a function over the points of a sweep, within which its variables have names.
bool goes_over_points(const Term& term);
/// Refuses a function that does not exist, or that takes another number of arguments.
void check_call(const std::string& function, std::size_t arguments);

}  // namespace cellbench::engine
