#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "reports/json.hpp"

namespace cellbench::reports {

/// Writes JSON in order, without holding a document. All JSON that cellbench writes is spelled here.
class JsonWriter {
 public:
  /// Containers nested up to `indented_depth` get a line for each member; deeper ones stay on one line.
  explicit JsonWriter(std::size_t indented_depth = 0) : indented_depth_(indented_depth) {}

  /// Inside an object, a key precedes each value.
  JsonWriter& key(std::string_view name);
  JsonWriter& begin_object() { return begin('{', '}'); }
  JsonWriter& begin_array() { return begin('[', ']'); }
  JsonWriter& begin_object(std::string_view name) { return key(name).begin_object(); }
  JsonWriter& begin_array(std::string_view name) { return key(name).begin_array(); }
  /// Closes the innermost object or array.
  JsonWriter& end();
  /// Puts the next value on a line of its own.
  JsonWriter& new_line();

  /// Writes a flag, a number, text or a `Json`, or an optional, a variant, a pair or a range of those.
  /// What is absent, NaN or infinite becomes null, and bytes that are not UTF-8 are replaced.
  template <typename Type>
  JsonWriter& value(const Type& given) {
    if constexpr (std::same_as<Type, bool>) {
      return verbatim(given ? "true" : "false");
    } else if constexpr (std::integral<Type>) {
      return write(std::conditional_t<std::is_signed_v<Type>, std::int64_t, std::uint64_t>{given});
    } else if constexpr (std::convertible_to<Type, std::string_view>) {
      return write(std::string_view(given));
    } else if constexpr (requires { given.has_value(); }) {
      return given ? value(*given) : verbatim("null");
    } else if constexpr (requires { given.index(); }) {
      return std::visit([this](const auto& held) -> JsonWriter& { return this->value(held); }, given);
    } else if constexpr (requires { given.second; }) {
      return begin_array().value(given.first).value(given.second).end();
    } else if constexpr (requires { given.begin(); }) {
      begin_array();
      for (const auto& item : given) value(item);
      return end();
    } else {
      return write(given);
    }
  }
  /// Takes a value that is JSON already, unchecked.
  JsonWriter& verbatim(std::string_view json);

  template <typename Type>
  JsonWriter& add(std::string_view name, const Type& given) {
    return key(name).value(given);
  }
  /// Leaves the member out if it is absent, empty or false.
  template <typename Type>
  JsonWriter& add_if_set(std::string_view name, const Type& given) {
    return given == Type{} ? *this : add(name, given);
  }
  /// Writes pairs of a name and a value as an object.
  template <typename Pairs>
  JsonWriter& add_object(std::string_view name, const Pairs& pairs) {
    begin_object(name);
    for (const auto& [first, second] : pairs) add(first, second);
    return end();
  }

  /// Returns the text since the last call.
  std::string take() { return std::exchange(out_, {}); }

 private:
  JsonWriter& write(std::int64_t number);
  JsonWriter& write(std::uint64_t number);
  JsonWriter& write(double number);
  JsonWriter& write(std::string_view text);
  JsonWriter& write(const Json& tree);
  JsonWriter& begin(char opener, char closer);
  void separate();

  std::size_t indented_depth_;
  std::string out_;
  std::string closers_;
  bool container_empty_ = true;
  bool after_key_ = false;
  bool wants_line_ = false;
};

}  // namespace cellbench::reports
