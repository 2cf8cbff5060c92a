// A document that has been checked against its declaration.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/files/document.hpp"
#include "daemon/engine/files/schema.hpp"
#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::engine {

/// It owns its data, and outlives the Node and Schema it came from. Asking for an undeclared key, an
/// absent value or the wrong type is a bug in the caller, and throws std::logic_error.
class Value {
 public:
  /// False for an optional key that was left out.
  bool present() const { return present_; }
  /// True if the user wrote it; false for a default.
  bool given() const { return given_; }
  /// True, before the run, if it or a part of it comes from an earlier step's result. It then holds a
  /// stand-in, whose `text` has the right dimension and whose size means nothing.
  bool pending() const { return pending_; }
  /// Of a one-of: the type of the alternative that fitted.
  Schema::Type type() const { return type_; }
  /// Whether it is this choice or text. False for any other type, so it tells `any` from a list.
  bool is(std::string_view word) const;

  bool boolean() const;
  std::int64_t integer() const;
  /// `integer()` as a narrower type, which the declared range must fit.
  template <typename Integer>
  Integer as() const {
    return static_cast<Integer>(integer());
  }
  /// An integer, a number, or a quantity in its dimension's base unit.
  double number() const;
  /// A quantity in the given unit: in("mV").
  double in(std::string_view unit) const;
  Duration duration() const;
  /// A choice as declared; any other scalar as written.
  const std::string& text() const;
  /// Hex bytes, or a UID as printed (E0 first).
  const Bytes& bytes() const;
  /// The bytes of the file that a path or a text names, from the folder of the file that holds it. Fails
  /// with `bad_file` if it cannot be read or is longer than `size_limit`.
  std::string content(std::size_t size_limit) const;
  /// Whether there is such a file.
  bool names_file() const;
  /// That file's path on this host. Fails with `bad_file` in a scenario that came in a bundle, so use
  /// `content` wherever it will do.
  std::filesystem::path path() const;
  /// Of a `schema::anything`.
  const Node& node() const;

  /// A key of an object, present or not, or an entry of a map.
  const Value& operator[](std::string_view key) const;
  bool has(std::string_view key) const;
  /// The items of a list, the entries of a map, or every declared key of an object. Empty if absent.
  const std::vector<Value>& items() const { return items_; }
  const std::string& key() const { return key_; }

  /// Of a default or an absent key: where the enclosing object was written.
  const Position& position() const { return position_; }
  /// Throws Error(bad_file) with "file:line:column: message".
  [[noreturn]] void fail(std::string_view message) const { position_.fail(message); }

 private:
  friend class Checker;
  friend std::string to_text(const Value& value);
  void expect(bool right_type, std::string_view wanted) const;
  const Files& files() const;
  std::filesystem::path file_name() const;

  Schema::Type type_ = Schema::Type::anything;
  Dimension dimension_ = Dimension::time;
  bool present_ = false;
  bool given_ = false;
  bool pending_ = false;
  std::int64_t integer_ = 0;
  double number_ = 0;
  std::string key_;
  std::string text_;
  Bytes bytes_;
  std::vector<Value> items_;
  std::shared_ptr<const Node> node_;
  Position position_;
};

/// Checks `node` and fills in the defaults, or fails with `bad_file` at the first fault. A null Node
/// counts as an empty object, map or list.
Value check(const Node& node, const Schema& schema);

/// One line, with scalars as they were written.
std::string to_text(const Value& value);

}  // namespace cellbench::engine
