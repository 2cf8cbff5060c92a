// A table is small and has named columns, in any of the separators and encodings of a cycler's export.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/data/fields.hpp"
#include "daemon/battery/data/lines.hpp"

namespace cellbench::battery {

inline constexpr std::size_t table_rows_max = 100'000;

/// Any call may fail with `bad_file`, and then names the line.
class Table {
 public:
  /// The header is the first line that names every one of `required`, which are columns of numbers. A
  /// workbook's sheet is the first with such a line, unless `sheet` names it. If the first column is one of
  /// `name_columns`, which blanks separate, a name in it may start with the sign of a comment.
  Table(ByteSource source, std::string name, std::span<const std::string_view> required,
        std::string_view sheet = {}, std::string_view name_columns = {});

  const std::vector<std::string>& notes() const { return notes_; }
  std::size_t size() const { return rows_.size(); }
  bool has(std::string_view column) const;
  /// Returns the best of these plain words, which blanks separate, that heads a column, or an empty text.
  std::string_view first_of(std::string_view columns) const;
  /// Names the columns that hold something and are not among `used`, each fit for a message.
  std::vector<std::string> other_columns(std::span<const std::string_view> used) const;
  const std::string& text(std::size_t row, std::string_view column) const;
  double number(std::size_t row, std::string_view column) const;
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const;

 private:
  struct Row {
    std::uint64_t line;
    std::vector<std::string> fields;
    bool may_be_comment;
  };

  bool take_header(std::string_view line, std::span<const std::string_view> required);
  bool looks_like_row(const Fields& fields, std::span<const std::string_view> required) const;
  void drop_comments(bool first_column_has_names);
  void drop_units_row(std::span<const std::string_view> required);

  std::string name_;
  char separator_ = ',';
  char decimal_mark_ = '.';
  bool wrapped_ = false;  ///< Each whole line is in quotes.
  std::vector<std::string> notes_;
  std::vector<std::string> headings_;  ///< These are plain words.
  std::vector<std::string> written_headings_;
  std::vector<Row> rows_;
};

}  // namespace cellbench::battery
