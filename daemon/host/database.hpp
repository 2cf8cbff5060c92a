// SQLite, with bound values, transactions and versioned schemas.
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "hil_adapters/base/bytes.hpp"
#include "hil_adapters/base/error.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace cellbench::errors {
inline constexpr ErrorCode store_failed{"store_failed", Blame::bench};
inline constexpr ErrorCode store_full{"store_full", Blame::bench};
inline constexpr ErrorCode store_too_new{"store_too_new", Blame::input};
}  // namespace cellbench::errors

namespace cellbench::store {

/// A value to bind, or one that was read. Reading it as another type gives zero or nothing.
class Cell {
 public:
  using Content = std::variant<std::monostate, std::int64_t, double, std::string, Bytes>;

  Cell() = default;
  template <std::integral Integer>
  Cell(Integer value) : content_(static_cast<std::int64_t>(value)) {}
  Cell(double value) : content_(value) {}
  Cell(std::string value) : content_(std::move(value)) {}
  Cell(std::string_view value) : content_(std::string(value)) {}
  Cell(const char* value) : content_(std::string(value)) {}
  Cell(Bytes value) : content_(std::move(value)) {}
  template <typename Type>
  Cell(const std::optional<Type>& value) : Cell(value ? Cell(*value) : Cell()) {}

  bool is_null() const { return content_.index() == 0; }
  std::int64_t integer() const { return held_or(std::int64_t{0}); }
  double real() const { return held_or(static_cast<double>(integer())); }
  std::string text() const { return held_or(std::string()); }
  Bytes blob() const { return held_or(Bytes()); }
  const Content& content() const { return content_; }

 private:
  template <typename Type>
  Type held_or(const Type& fallback) const {
    return std::holds_alternative<Type>(content_) ? std::get<Type>(content_) : fallback;
  }

  Content content_;
};

using Row = std::vector<Cell>;

/// One connection, for one thread at a time. A commit is on disk when it returns. Failures are `store_full`
/// or `store_failed`, and change nothing.
class Database {
 public:
  /// Creates the file if need be, readable by its owner only. ":memory:" works too.
  explicit Database(std::filesystem::path path);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  /// Brings a component's tables up to date. `steps[n]` is the SQL that leads from version n to n + 1: add
  /// steps, and never change one. Fails with `store_too_new` if a later release has been here.
  void migrate(std::string_view component, const std::vector<std::string_view>& steps);

  /// One statement, with a value for each `?`. It is compiled once, so values never belong in `sql`.
  std::vector<Row> query(std::string_view sql, const Row& values = {});
  /// Returns the number of rows changed.
  std::int64_t change(std::string_view sql, const Row& values = {});
  /// Returns the new row's id.
  std::int64_t insert(std::string_view sql, const Row& values = {});

  /// All of `body` or, if it throws, none. Inside another transaction it is a part of that one.
  void transaction(const std::function<void()>& body);

 private:
  void execute(const std::string& script);
  sqlite3_stmt* compiled(std::string_view sql);
  void check(int status) const;
  void close();

  std::filesystem::path path_;
  sqlite3* connection_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

}  // namespace cellbench::store
