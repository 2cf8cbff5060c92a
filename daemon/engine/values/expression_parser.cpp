// Reads an expression by recursive descent, with Python's order of operators.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::engine {
namespace {

constexpr bool starts_name(char c) { return (lower_letter(c) >= 'a' && lower_letter(c) <= 'z') || c == '_'; }
constexpr bool continues_name(char c) { return starts_name(c) || is_digit(c); }
/// The bytes above ASCII are those of the signs for micro, degree and ohm.
constexpr bool is_unit_letter(char c) {
  return starts_name(c) || c == '%' || static_cast<unsigned char>(c) > 0x7F;
}

bool is_operator_word(std::string_view word) {
  return same_word(word, "and") || same_word(word, "or") || same_word(word, "not");
}

Expression call_of(std::string_view name, std::vector<Expression> operands) {
  Term term{.kind = Term::Kind::call, .name = std::string(name), .operands = std::move(operands)};
  for (const Expression& operand : term.operands) {
    term.size += operand->size;
    term.has_names = term.has_names || operand->has_names;
  }
  if (term.size > expression_terms_max) {
    throw BadText(fmt::format("it has more than the limit of {} values and operators. Compute it in parts.",
                              expression_terms_max));
  }
  return std::make_shared<const Term>(std::move(term));
}

class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, const ParameterLookup& parameter)
      : text_(text), parameter_(parameter) {}

  Expression whole() {
    Expression expression = either();
    if (skip_spaces() == text_.size()) return expression;
    if (peek() == '=') throw BadText("'=' is no operator. Compare with '=='.");
    if (peek() == ',') throw BadText("a comma only separates a function's arguments. Write a decimal point.");
    refuse("an operator or the end");
  }

 private:
  using Rule = Expression (ExpressionParser::*)();

  char at(std::size_t index) const { return index < text_.size() ? text_[index] : '\0'; }
  char peek() const { return at(next_); }
  std::size_t end_of(std::size_t index, const auto& belongs) const {
    while (index < text_.size() && belongs(text_[index])) ++index;
    return index;
  }
  std::size_t skip_spaces() {
    return next_ = end_of(next_, [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; });
  }

  [[noreturn]] void refuse(std::string_view wanted) {
    if (skip_spaces() == text_.size()) throw BadText(fmt::format("it ends where {} must follow.", wanted));
    throw BadText(fmt::format("{} must stand where {} does.", wanted, quote(text_.substr(next_))));
  }

  bool take(std::string_view token) {
    if (!same_word(text_.substr(skip_spaces(), token.size()), token)) return false;
    const char after = at(next_ + token.size());
    if (starts_name(token.front()) && (continues_name(after) || after == '.')) return false;
    next_ += token.size();
    return true;
  }

  std::string_view take_one_of(std::initializer_list<std::string_view> tokens) {
    for (const std::string_view token : tokens) {
      if (take(token)) return token;
    }
    return {};
  }

  Expression nested(Rule rule) {
    if (++depth_ > expression_depth_max) {
      throw BadText(fmt::format("it is nested deeper than the limit of {} levels. Compute it in parts.",
                                expression_depth_max));
    }
    Expression inner = (this->*rule)();
    --depth_;
    return inner;
  }

  Expression chain(std::initializer_list<std::string_view> operators, Rule operand) {
    Expression left = (this->*operand)();
    for (auto sign = take_one_of(operators); !sign.empty(); sign = take_one_of(operators))
      left = call_of(sign, {left, (this->*operand)()});
    return left;
  }

  Expression either() { return chain({"or"}, &ExpressionParser::both); }
  Expression both() { return chain({"and"}, &ExpressionParser::negation); }
  Expression negation() {
    return take("not") ? call_of("not", {nested(&ExpressionParser::negation)}) : comparison();
  }

  /// `a < b < c` means `a < b and b < c`.
  Expression comparison() {
    Expression left = sum();
    Expression all;
    for (;;) {
      const std::string_view sign = take_one_of({"<=", ">=", "==", "!=", "<", ">"});
      if (sign.empty()) return all ? all : left;
      Expression right = sum();
      const Expression one = call_of(sign, {left, right});
      all = all ? call_of("and", {all, one}) : one;
      left = std::move(right);
    }
  }

  Expression sum() { return chain({"+", "-"}, &ExpressionParser::product); }
  Expression product() { return chain({"*", "/"}, &ExpressionParser::signed_value); }

  /// A minus belongs to the number after it, since -40 degF is not the opposite of 40 degF.
  Expression signed_value() {
    if (take("+")) return nested(&ExpressionParser::signed_value);
    if (!take("-") && !take("\u2212")) return value();
    skip_spaces();
    return at_number() ? number(-1) : call_of("negate", {nested(&ExpressionParser::signed_value)});
  }

  bool at_number() const { return is_digit(peek()) || (peek() == '.' && is_digit(at(next_ + 1))); }

  Expression value() {
    if (take("(")) return closed_by(")", nested(&ExpressionParser::either));
    if (take("${")) return closed_by("}", nested(&ExpressionParser::either));
    if (at_number()) return number(1);
    if (peek() == '\'' || peek() == '"') return quoted_text();
    if (!starts_name(peek())) refuse("a value");
    return name_or_call();
  }

  Expression closed_by(std::string_view bracket, Expression inner) {
    if (!take(bracket)) refuse(quote(bracket));
    return inner;
  }

  Expression quoted_text() {
    const std::size_t end = text_.find(peek(), next_ + 1);
    if (end == std::string_view::npos) throw BadText("a quote is not closed.");
    const std::string_view text = text_.substr(next_ + 1, end - next_ - 1);
    if (contains(text, "${"))
      throw BadText("a parameter is not replaced between quotes. Write its name alone.");
    next_ = end + 1;
    Datum datum = text_datum(std::string(text));
    datum.type.literal = true;
    return constant_expression(std::move(datum));
  }

  Expression number(double sign) {
    const std::size_t start = next_;
    const bool is_hex = peek() == '0' && lower_letter(at(next_ + 1)) == 'x';
    next_ = end_of(next_,
                   [&](char c) { return is_hex ? continues_name(c) : is_digit(c) || c == '.' || c == '_'; });
    const std::size_t power = next_ + (at(next_ + 1) == '-' || at(next_ + 1) == '+' ? 2 : 1);
    if (lower_letter(peek()) == 'e' && is_digit(at(power))) next_ = end_of(power, is_digit);
    const std::string_view digits = text_.substr(start, next_ - start);
    Datum datum = with_unit(sign * parse_in(digits, {}, false));
    if (!std::isfinite(datum.number)) throw BadText(fmt::format("{} is out of range.", quote(digits)));
    datum.type.literal = true;
    if (datum.type.is_plain() && datum.type.unit.empty() && sign > 0) datum.text = digits;
    return constant_expression(std::move(datum));
  }

  /// A unit takes in a following `/unit` if no space comes between, as in `1 K/h`.
  Datum with_unit(double number) {
    const std::size_t digits_end = next_;
    const std::size_t start = skip_spaces();
    const bool is_rate = peek() == '/' && start > digits_end;
    std::optional<Datum> longest;
    for (std::size_t end = start + (is_rate ? 1 : 0);; ++end) {
      const std::size_t word = end;
      end = end_of(end, is_unit_letter);
      if (end == word || is_operator_word(text_.substr(word, end - word))) break;
      const bool is_name = is_digit(at(end)) || at(end) == '.' || at(end) == '(' ||
                           (parameter_ && parameter_(text_.substr(word, end - word)));
      if (word > start && is_name) break;
      if (at(end) == '^') end = end_of(end + 1, is_digit);
      const std::string_view unit = text_.substr(start, end - start);
      std::optional<Datum> datum = with_typed_unit(number, unit);
      if (!datum && word == start) {
        throw BadText(fmt::format("{} is no known unit. To multiply, write '*'.", quote(unit)));
      }
      if (!datum) break;
      longest = std::move(datum);
      next_ = end;
      if (peek() != '/' && peek() != '*') break;
    }
    return longest.value_or(Datum{.number = number});
  }

  Expression name_or_call() {
    const std::size_t start = next_;
    // A parameter's name may hold a dash, so the longest one that is declared comes before a subtraction.
    std::string_view name = text_.substr(
        start, end_of(start, [](char c) { return continues_name(c) || c == '.' || c == '-'; }) - start);
    for (;; name = name.substr(0, name.rfind('-'))) {
      next_ = start + name.size();
      const bool is_whole = !contains(name, "-");
      if (is_whole && is_operator_word(name))
        throw BadText(fmt::format("a value must come before {}.", quote(name)));
      if (is_whole && take("(")) return call(lower_case(name));
      if (Expression known = parameter_ ? parameter_(name) : nullptr) return known;
      if (is_whole) break;
    }
    if (same_word(name, "true") || same_word(name, "false")) return constant_expression(literal_datum(name));
    if (name.ends_with('.') || contains(name, ".."))
      throw BadText(fmt::format("{} lacks a part.", quote(name)));
    return std::make_shared<const Term>(
        Term{.kind = Term::Kind::name, .name = lower_case(name), .has_names = true});
  }

  Expression call(const std::string& function) {
    std::vector<Expression> arguments{nested(&ExpressionParser::either)};
    while (take(",")) arguments.push_back(nested(&ExpressionParser::either));
    check_call(function, arguments.size());
    return closed_by(")", call_of(function, std::move(arguments)));
  }

  std::string_view text_;
  const ParameterLookup& parameter_;
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const ParameterLookup& parameter) {
  if (text.size() > expression_length_max) {
    throw BadText(fmt::format("it is longer than the limit of {} characters. Compute it in parts.",
                              expression_length_max));
  }
  return ExpressionParser(text, parameter).whole();
}

Expression constant_expression(Datum value) {
  return std::make_shared<const Term>(Term{.constant = std::move(value)});
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && starts_name(name.front()) && std::ranges::all_of(name, continues_name) &&
         !is_operator_word(name);
}

std::vector<std::string> names_in(const Term& expression) {
  if (expression.kind == Term::Kind::name) return {expression.name};
  std::vector<std::string> names;
  for (const Expression& operand : expression.operands) {
    for (std::string& name : names_in(*operand)) names.push_back(std::move(name));
  }
  return names;
}

}  // namespace cellbench::engine
