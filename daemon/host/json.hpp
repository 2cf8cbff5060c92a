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

namespace cellbench::http {

/// Reading a value as another kind gives zero or nothing, and a missing member is null.
class Json {
 public:
  enum class Kind : std::uint8_t { null, flag, integer, real, text, array, object };
  using Member = std::pair<std::string, Json>;

  Json() = default;
  Json(bool value) : kind_(Kind::flag), integer_(value ? 1 : 0) {}
  template <std::integral Integer>
  Json(Integer value) : kind_(Kind::integer), integer_(static_cast<std::int64_t>(value)) {}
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
  /// Fails with `bad_request` if the text is malformed, over 32 levels deep or has over a million values.
  static Json parse(std::string_view text);

  Kind kind() const { return kind_; }
  bool is_null() const { return kind_ == Kind::null; }
  bool flag() const { return integer_ != 0; }
  std::int64_t integer() const { return integer_; }
  double number() const { return kind_ == Kind::real ? real_ : static_cast<double>(integer_); }
  const std::string& text() const { return text_; }
  std::vector<std::string> texts() const;
  /// An array's items, or an object's values.
  const std::vector<Json>& items() const { return items_; }
  const std::vector<std::string>& keys() const { return keys_; }
  const Json& operator[](std::string_view key) const;

  /// Appends to an array, and returns the item.
  Json& add(Json item);
  /// Appends to an object, and returns the value.
  Json& add(std::string key, Json value);
  /// Replaces an object's value under `key`, or appends it.
  void set(std::string_view key, Json value) { member(key) = std::move(value); }
  /// An object's value under `key`, which is added as an empty object if it is missing.
  Json& member(std::string_view key);

  /// On one line. Bytes that are not UTF-8 are replaced.
  std::string dump() const;

 private:
  void dump_to(std::string& out) const;

  Kind kind_ = Kind::null;
  std::int64_t integer_ = 0;
  double real_ = 0;
  std::string text_;
  std::vector<std::string> keys_;
  std::vector<Json> items_;
};

/// Reads the members of a client's object strictly. Each call fails with `bad_request` and names the member.
/// One that is absent or null gives the fallback, or nothing.
class Members {
 public:
  /// Refuses anything but an object whose keys are among `known`, each at most once.
  Members(const Json& object, const std::vector<std::string_view>& known);

  bool flag(std::string_view key) const;
  std::int64_t integer(std::string_view key, std::int64_t fallback, std::int64_t min, std::int64_t max) const;
  std::string text(std::string_view key, std::size_t size_max) const;
  std::vector<std::string> texts(std::string_view key, std::size_t count_max, std::size_t size_max) const;

 private:
  const Json& object_;
};

}  // namespace cellbench::http
