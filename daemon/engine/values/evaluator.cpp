// Gives an expression's value, or before the run its type.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <set>
#include <string>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/values/arithmetic.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::engine {
namespace {

struct FunctionType {
  std::string_view name;
  std::size_t arguments;  ///< 0 stands for a summary, which takes any number.
};

constexpr std::array<FunctionType, 18> expression_functions{{{"abs", 1},
                                                             {"sqrt", 1},
                                                             {"log10", 1},
                                                             {"round", 1},
                                                             {"floor", 1},
                                                             {"ceil", 1},
                                                             {"number", 1},
                                                             {"contains", 2},
                                                             {"if", 3},
                                                             {"min", 0},
                                                             {"max", 0},
                                                             {"mean", 0},
                                                             {"sum", 0},
                                                             {"spread", 0},
                                                             {"worst", 0},
                                                             {"count", 0},
                                                             {"slope", 2},
                                                             {"per_tag", 1}}};

bool is_per_tag(const Term& term) { return term.kind == Term::Kind::call && term.name == "per_tag"; }

const std::string& text_of(const Datum& value, std::string_view function) {
  if (value.type.sort == DatumType::Sort::text || value.type.sort == DatumType::Sort::unknown ||
      !value.text.empty())
    return value.text;
  throw BadText(fmt::format("'{}' takes a text, and not {}.", function, value.type.description()));
}

class Evaluator {
 public:
  explicit Evaluator(NameScope* scope)
      : scope_(scope), types_only_(scope != nullptr && scope->types_only()) {}

  Datum value(const Term& term) {
    if (term.kind == Term::Kind::constant) return term.constant;
    if (term.kind == Term::Kind::name) return named_value(term);
    Datum result = call(term.name, term);
    if (types_only_ || std::isfinite(result.number)) return result;
    throw BadText(term.name == "slope"
                      ? "a slope needs points with two different values of its second argument."
                  : term.name == "/" ? "it divides by zero, or its result is too large."
                                     : fmt::format("'{}' gives no finite number here.", term.name));
  }

  /// Gives the value at each tag for `per_tag(...)`, and otherwise at each point of a finished sweep.
  std::vector<Datum> series(const Term& term, const Term& whole) {
    std::vector<Datum> values;
    if (!is_per_tag(term)) {
      scope_for(whole).for_each_point(names_in(whole), [&] { values.push_back(value(term)); });
      return values;
    }
    scope_for(whole).for_each_tag(names_in(term), [&](const std::string& uid) {
      values.push_back(value(*term.operands.front()));
      values.back().tag = uid;
      tags_.insert(uid);
    });
    return values;
  }

  /// Gives the tag of all the values that were used so far, if they have just one.
  std::string only_tag() const {
    return tags_.size() == 1 && !tags_.contains(several_tags) ? *tags_.begin() : std::string();
  }

 private:
  Datum named_value(const Term& term) {
    Datum named = scope_for(term).value(term.name);
    if (!named.tag.empty()) tags_.insert(named.tag);
    named.tag.clear();
    return named;
  }

  NameScope& scope_for(const Term& term) const {
    if (scope_ != nullptr && term.has_names) return *scope_;
    throw BadText(term.has_names
                      ? fmt::format("{} has no value here.", quote(names_in(term).front()))
                      : fmt::format("'{}' needs the results of a step with an 'id' here.", term.name));
  }

  Datum call(const std::string& name, const Term& term) {
    const std::vector<Expression>& operands = term.operands;
    if (name == "and" || name == "or" || name == "not") return logic(name, operands);
    if (name == "if") return choice(operands);
    if (name == "slope") return slope(term);
    if (name == "per_tag") {
      throw BadText(
          "per_tag(...) has several values. Put it straight into a function such as worst or spread.");
    }
    const FunctionType* function = find_item(expression_functions, name, &FunctionType::name);
    const bool summarises = function != nullptr && function->arguments == 0;
    if (summarises && operands.size() == 1) return summarise(name, series(*operands.front(), term));
    std::vector<Datum> values = mapped(operands, [&](const Expression& operand) { return value(*operand); });
    if (summarises) return summarise(name, std::move(values));
    if (name == "number") return number_in(values[0]);
    if (name == "contains") {
      Datum found = truth_datum(contains(text_of(values[0], name), text_of(values[1], name)));
      for (const Datum& each : values) found.marks.add(each.marks);
      return found;
    }
    return values.size() == 1 ? apply_function(name, values[0]) : apply_operator(name, values[0], values[1]);
  }

  /// The right side is not looked at once the left has decided, so `a.passed and a.x > 0` is safe.
  Datum logic(const std::string& name, const std::vector<Expression>& operands) {
    const Datum left = value(*operands.front());
    Datum result = truth_datum(truth_of(left) != (name == "not"));
    if (name != "not" && (types_only_ || truth_of(left) == (name == "and"))) {
      const Datum right = value(*operands.back());
      result.number = truth_of(right) ? 1 : 0;
      result.marks = right.marks;
    }
    result.marks.add(left.marks);
    return result;
  }

  Datum choice(const std::vector<Expression>& operands) {
    const Datum condition = value(*operands[0]);
    Datum result = value(*operands[truth_of(condition) ? 1 : 2]);
    if (types_only_) {
      const Datum other = value(*operands[truth_of(condition) ? 2 : 1]);
      apply_operator("==", result, other);
      if (result.type.sort != other.type.sort || result.type.powers != other.type.powers)
        result.type.sort = DatumType::Sort::unknown;
    }
    result.marks.add(condition.marks);
    return result;
  }

  Datum slope(const Term& term) {
    const Term& y = *term.operands[0];
    const Term& x = *term.operands[1];
    if (is_per_tag(y) != is_per_tag(x))
      throw BadText("a slope takes per_tag(...) on both sides, or on neither.");
    const std::vector<Datum> ys = series(y, term);
    const std::vector<Datum> xs = series(x, term);
    if (!std::ranges::equal(ys, xs, {}, &Datum::tag, &Datum::tag))
      throw BadText("the two sides of the slope come from different tags.");
    return fitted_slope(ys, xs);
  }

  Datum number_in(const Datum& text) const {
    if (text.type.sort == DatumType::Sort::number || text.type.sort == DatumType::Sort::temperature)
      return text;
    Datum number = literal_datum(text_of(text, "number"));
    if (types_only_) return {.type = {.sort = DatumType::Sort::unknown}};
    if (number.type.sort == DatumType::Sort::text || number.type.sort == DatumType::Sort::truth)
      throw BadText(fmt::format("{} is not a number.", quote(text.text)));
    number.marks = text.marks;
    return number;
  }

  NameScope* scope_;
  bool types_only_;
  std::set<std::string> tags_;
};

}  // namespace

Datum evaluate(const Term& expression, NameScope* scope) { return Evaluator(scope).value(expression); }

std::vector<Datum> evaluate_each(const Term& expression, NameScope* scope) {
  if (is_per_tag(expression)) return Evaluator(scope).series(expression, expression);
  Evaluator evaluator(scope);
  Datum result = evaluator.value(expression);
  if (result.type.sort != DatumType::Sort::text) result.tag = evaluator.only_tag();
  return {result};
}

bool truth_of(const Datum& value) {
  if (value.type.sort == DatumType::Sort::truth || value.type.sort == DatumType::Sort::unknown)
    return value.number != 0;
  constexpr std::array yes{"yes", "on"}, no{"no", "off"};
  if (value.type.literal && (find_word(yes, value.text) || find_word(no, value.text)))
    return find_word(yes, value.text) != nullptr;
  throw BadText(
      fmt::format("{} is neither true nor false. Compare it with something.", value.type.description()));
}

bool goes_over_points(const Term& term) {
  const FunctionType* function = find_item(expression_functions, term.name, &FunctionType::name);
  return term.kind == Term::Kind::call && function != nullptr &&
         (term.name == "slope" || (function->arguments == 0 && term.operands.size() == 1));
}

void check_call(const std::string& function, std::size_t arguments) {
  const FunctionType* type = find_item(expression_functions, function, &FunctionType::name);
  if (type == nullptr) {
    const auto names =
        mapped(expression_functions, [](const FunctionType& each) { return std::string(each.name); });
    throw BadText(
        fmt::format("unknown function {}. {}", quote(function), suggestion(function, names, "functions")));
  }
  if (type->arguments != 0 && type->arguments != arguments) {
    throw BadText(fmt::format("'{}' takes {} argument{}, and not {}.", function, type->arguments,
                              type->arguments == 1 ? "" : "s", arguments));
  }
}

}  // namespace cellbench::engine
