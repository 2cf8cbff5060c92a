// JSON as a plain tree. Only json.cpp sees the JSON library.
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hil_adapters/base/error.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode bad_request{"bad_request", Blame::input};
}

namespace cellbench::reports {

/// Reading a value as another kind gives zero or nothing, and a missing member is null. Only `as`, `get` and
/// `at` are strict: they fail with `bad_request`, and name the member.
class Json {
 public:
  /// A `large` number is whole, but fits only an unsigned integer.
  enum class Kind : std::uint8_t { null, flag, integer, large, real, text, array, object };
  using Member = std::pair<std::string, Json>;

  Json() = default;
  Json(bool value) : kind_(Kind::flag), integer_(value ? 1 : 0) {}
  template <std::integral Integer>
  Json(Integer value)
      : kind_(std::in_range<std::int64_t>(value) ? Kind::integer : Kind::large),
        integer_(static_cast<std::int64_t>(value)),
        real_(static_cast<double>(value)) {}
  /// NaN and infinities are written as null.
  Json(double value) : kind_(Kind::real), real_(value) {}
  Json(std::string value) : kind_(Kind::text), text_(std::move(value)) {}
  Json(std::string_view value) : Json(std::string(value)) {}
  Json(const char* value) : Json(std::string(value)) {}
  Json(const std::vector<std::string>& values);
  template <typename Type>
  Json(const std::optional<Type>& value) : Json(value ? Json(*value) : Json()) {}

  // With default arguments, Clang would judge this class's constructors before it is complete.
  static Json array();
  static Json array(std::vector<Json> items);
  static Json object();
  static Json object(std::vector<Member> members);
  /// Fails with `bad_request` if the text is malformed, over 32 levels deep or has too many values.
  static Json parse(std::string_view text, std::size_t values_max = 1'000'000);

  Kind kind() const { return kind_; }
  bool is_null() const { return kind_ == Kind::null; }
  bool flag() const { return integer_ != 0; }
  std::int64_t integer() const { return kind_ == Kind::large ? 0 : integer_; }
  double number() const { return real_; }
  const std::string& text() const { return text_; }
  std::vector<std::string> texts() const;
  /// An array's items, or an object's values.
  const std::vector<Json>& items() const { return items_; }
  const std::vector<std::string>& keys() const { return keys_; }
  const Json& operator[](std::string_view key) const;

  /// Reads a flag, a number or text, or an optional, a pair or a vector of those. `name` is for the error.
  template <typename Type>
  Type as(std::string_view name) const {
    if constexpr (std::same_as<Type, bool>) {
      return require(kind_ == Kind::flag, name, "flag").flag();
    } else if constexpr (std::integral<Type>) {
      require(kind_ == Kind::integer || kind_ == Kind::large, name, "whole number");
      const bool fits =
          kind_ == Kind::large ? std::in_range<Type>(UINT64_MAX) : std::in_range<Type>(integer_);
      return static_cast<Type>(require(fits, name, "number of its range").integer_);
    } else if constexpr (std::same_as<Type, double>) {
      return require(kind_ >= Kind::integer && kind_ <= Kind::real, name, "number").real_;
    } else if constexpr (std::same_as<Type, std::string>) {
      return require(kind_ == Kind::text, name, "text").text_;
    } else if constexpr (requires(Type optional) { optional.has_value(); }) {
      return is_null() ? Type() : as<typename Type::value_type>(name);
    } else if constexpr (requires(Type pair) { pair.second; }) {
      require(kind_ == Kind::array && items_.size() == 2, name, "list of pairs");
      return {items_[0].as<typename Type::first_type>(name), items_[1].as<typename Type::second_type>(name)};
    } else {
      Type list;
      list.reserve(require(kind_ == Kind::array, name, "list").items_.size());
      for (const Json& item : items_) list.push_back(item.as<typename Type::value_type>(name));
      return list;
    }
  }
  template <typename Type>
  Type get(std::string_view key) const {
    return (*this)[key].template as<Type>(key);
  }
  /// Gives `fallback` for a member that is missing or null.
  template <typename Type>
  Type get(std::string_view key, Type fallback) const {
    return get<std::optional<Type>>(key).value_or(std::move(fallback));
  }
  /// Returns a member that must be an array, or an object.
  const Json& at(std::string_view key, Kind kind) const;

  /// Appends to an array, and returns the item.
  Json& add(Json item);
  /// Appends to an object, and returns the value.
  Json& add(std::string key, Json value);
  /// Replaces an object's value under `key`, or appends it.
  void set(std::string_view key, Json value) { member(key) = std::move(value); }
  /// An object's value under `key`, which is added as an empty object if it is missing.
  Json& member(std::string_view key);

  /// Writes the tree as a `JsonWriter` does, by default on one line.
  std::string dump(std::size_t indented_depth = 0) const;

 private:
  const Json& require(bool holds, std::string_view name, std::string_view wanted) const;

  Kind kind_ = Kind::null;
  std::int64_t integer_ = 0;
  double real_ = 0;
  std::string text_;
  std::vector<std::string> keys_;
  std::vector<Json> items_;
};

}  // namespace cellbench::reports
