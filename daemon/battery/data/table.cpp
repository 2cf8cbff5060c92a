#include "daemon/battery/data/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/battery/data/fields.hpp"
#include "daemon/battery/data/workbook.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::battery {

Table::Table(ByteSource source, std::string name, std::span<const std::string_view> required,
             std::string_view sheet)
    : name_(std::move(name)) {
  Text file = text_of(std::move(source), name_, sheet, [&](std::span<const std::string> head) {
    const bool fits =
        std::ranges::any_of(head, [&](const auto& line) { return take_header(line, required); });
    headings_.clear();
    return fits ? 1 : 0;
  });
  notes_ = std::move(file.notes);
  LineReader lines(std::move(file.bytes), name_);
  std::uint64_t number = 0;
  Fields fields;
  while (const auto line = lines.next()) {
    ++number;
    if (headings_.empty()) {
      if (!take_header(*line, required) && number == head_lines_max) break;
      continue;
    }
    const std::optional<std::string> inner = wrapped_ ? unwrapped(*line) : std::nullopt;
    split_fields(inner ? *inner : *line, separator_, fields);
    if (line->starts_with('#') || std::ranges::all_of(fields, &std::string_view::empty)) continue;
    rows_.push_back({number, {fields.begin(), fields.end()}});
    if (size() > table_rows_max) refuse(size() - 1, fmt::format("a table may have {} rows.", table_rows_max));
    if (fields.size() < headings_.size() ||
        !std::all_of(fields.begin() + std::ssize(headings_), fields.end(), is_missing)) {
      refuse(size() - 1,
             fmt::format(
                 "this row has {} fields, and the header {}. Look for a line break or a separator in a text.",
                 fields.size(), headings_.size()));
    }
  }
  if (headings_.empty()) {
    fail(errors::bad_file, "{}:1: there is no header with the columns {}.", name_, fmt::join(required, ", "));
  }
  if (rows_.empty()) fail(errors::bad_file, "{}:{}: the table has no rows.", name_, number);

  // Names and dates have points and commas too, so only the required numbers choose the decimal mark.
  fields.clear();
  for (std::size_t row = 0; row < size(); ++row) {
    for (const std::string_view column : required) fields.emplace_back(text(row, column));
  }
  decimal_mark_ = decimal_mark_of(fields);
}

bool Table::take_header(std::string_view line, std::span<const std::string_view> required) {
  wrapped_ = false;
  Fields fields;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    split_fields(line, separator, fields);
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    for (const std::string_view field : fields) headings_.push_back(plain_word(field));
    separator_ = separator;
    if (std::ranges::all_of(required, [&](std::string_view column) { return has(column); })) return true;
    headings_.clear();
  }
  const std::optional<std::string> inner = unwrapped(line);
  wrapped_ = inner && take_header(*inner, required);
  return wrapped_;
}

bool Table::has(std::string_view column) const {
  return std::ranges::count(headings_, plain_word(column)) > 0;
}

const std::string& Table::text(std::size_t row, std::string_view column) const {
  const std::string heading = plain_word(column);
  if (std::ranges::count(headings_, heading) != 1) {
    refuse(row, fmt::format("the header must name the column '{}' once.", column));
  }
  return rows_[row]
      .fields[static_cast<std::size_t>(std::ranges::find(headings_, heading) - headings_.begin())];
}

double Table::number(std::size_t row, std::string_view column) const {
  const auto value = parse_decimal(text(row, column), decimal_mark_);
  if (!value) refuse(row, fmt::format("'{}' needs a number in every row.", column));
  return *value;
}

void Table::refuse(std::size_t row, const std::string& message) const {
  fail(errors::bad_file, "{}:{}: {}", name_, rows_[row].line, message);
}

}  // namespace cellbench::battery
