// A table is small and has named columns, in any of the separators and encodings of a cycler's export.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/battery/data/lines.hpp"

namespace cellbench::battery {

inline constexpr std::size_t table_rows_max = 100'000;

/// Any call may fail with `bad_file`, and then names the line.
class Table {
 public:
  /// The header is the first line that names every one of `required`, which are columns of numbers. A
  /// workbook's sheet is the first with such a line, unless `sheet` names it.
  Table(ByteSource source, std::string name, std::span<const std::string_view> required,
        std::string_view sheet = {});

  const std::vector<std::string>& notes() const { return notes_; }
  std::size_t size() const { return rows_.size(); }
  bool has(std::string_view column) const;
  const std::string& text(std::size_t row, std::string_view column) const;
  double number(std::size_t row, std::string_view column) const;
  [[noreturn]] void refuse(std::size_t row, const std::string& message) const;

 private:
  struct Row {
    std::uint64_t line;
    std::vector<std::string> fields;
  };

  bool take_header(std::string_view line, std::span<const std::string_view> required);

  std::string name_;
  char separator_ = ',';
  char decimal_mark_ = '.';
  bool wrapped_ = false;  ///< Each whole line is in quotes.
  std::vector<std::string> notes_;
  std::vector<std::string> headings_;
  std::vector<Row> rows_;
};

}  // namespace cellbench::battery
