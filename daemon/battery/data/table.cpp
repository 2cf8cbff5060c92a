#include "daemon/battery/data/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "daemon/battery/data/fields.hpp"
#include "daemon/battery/data/workbook.hpp"
#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::battery {

Table::Table(ByteSource source, std::string name, std::span<const std::string_view> required,
             std::string_view sheet, std::string_view name_columns)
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
    if (std::ranges::all_of(fields, &std::string_view::empty)) continue;
    const bool may_be_comment = line->starts_with('#');
    if (may_be_comment && !looks_like_row(fields, required)) continue;
    rows_.push_back({number, {fields.begin(), fields.end()}, may_be_comment});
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
  drop_comments(is_one_of(headings_.front(), name_columns));
  if (!rows_.empty()) drop_units_row(required);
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
    written_headings_.assign(fields.begin(), fields.end());
    separator_ = separator;
    if (std::ranges::all_of(required, [&](std::string_view column) { return has(column); })) return true;
    headings_.clear();
  }
  const std::optional<std::string> inner = unwrapped(line);
  wrapped_ = inner && take_header(*inner, required);
  return wrapped_;
}

/// A row is as wide as the header, and has its numbers or starts with a name such as #2.
bool Table::looks_like_row(const Fields& fields, std::span<const std::string_view> required) const {
  if (fields.size() < headings_.size() ||
      !std::all_of(fields.begin() + std::ssize(headings_), fields.end(), is_missing))
    return false;
  if (fields.front().size() > 1 && engine::is_digit(fields.front()[1])) return true;
  return std::ranges::all_of(required, [&](std::string_view column) {
    const auto at = std::ranges::find(headings_, plain_word(column)) - headings_.begin();
    const std::string_view field = fields[static_cast<std::size_t>(at)];
    return parse_decimal(field, '.') || parse_decimal(field, ',');
  });
}

/// A row of "#A" beside rows of "A" has been commented out. Either reading gets a note.
void Table::drop_comments(bool first_column_has_names) {
  std::set<std::string, std::less<>> names;
  for (const Row& row : rows_) {
    if (!row.may_be_comment) names.insert(row.fields.front());
  }
  const auto is_comment = [&](const Row& row) {
    return row.may_be_comment &&
           (!first_column_has_names ||
            names.contains(engine::trimmed(std::string_view(row.fields.front()).substr(1))));
  };
  if (const auto first = std::ranges::find_if(rows_, is_comment); first != rows_.end()) {
    const std::uint64_t line = first->line;
    const std::size_t count = std::erase_if(rows_, is_comment);
    notes_.push_back(
        fmt::format("passed over {} row(s) that start with #, the first on line {}.", count, line));
  }
  if (const auto first = std::ranges::find_if(rows_, &Row::may_be_comment); first != rows_.end()) {
    notes_.push_back(fmt::format("took {} on line {}, and any like it, as a name and not as a comment.",
                                 engine::quote(first->fields.front()), first->line));
  }
}

/// A required column's name ends in its unit, which a units row may repeat but not contradict.
void Table::drop_units_row(std::span<const std::string_view> required) {
  if (std::ranges::any_of(required, [&](std::string_view column) { return has_digit(text(0, column)); }))
    return;
  bool has_unit = false;
  for (const std::string_view column : required) {
    const std::string unit(column.substr(column.rfind('_') + 1));
    const std::string given = plain_word(text(0, column));
    if (given == "m" + unit || given == "u" + unit || given == "k" + unit) {
      refuse(0,
             fmt::format("the units row says {}, which contradicts the heading '{}'. Convert the values to "
                         "the heading's unit, or correct this row.",
                         engine::quote(text(0, column)), column));
    }
    has_unit = has_unit || given == unit;
  }
  const auto is_unit_or_none = [](std::string_view field) {
    return field.empty() || field == "-" || field.starts_with('[') || field.starts_with('(');
  };
  const bool only_units = std::ranges::all_of(rows_.front().fields, is_unit_or_none);
  if (has_unit || only_units) {
    notes_.push_back(fmt::format("passed over the units row on line {}.", rows_.front().line));
    rows_.erase(rows_.begin());
  }
}

std::string_view Table::first_of(std::string_view columns) const {
  for (const std::string_view column : split(columns, ' ')) {
    if (has(column)) return column;
  }
  return {};
}

std::vector<std::string> Table::other_columns(std::span<const std::string_view> used) const {
  std::vector<std::string> others;
  for (std::size_t at = 0; at < headings_.size(); ++at) {
    const auto is_this = [&](std::string_view column) {
      return !column.empty() && plain_word(column) == headings_[at];
    };
    if (std::ranges::any_of(used, is_this)) continue;
    if (!written_headings_[at].empty()) {
      others.push_back(engine::quote(written_headings_[at]));
    } else if (std::ranges::any_of(rows_, [&](const Row& row) { return !row.fields[at].empty(); })) {
      others.push_back(fmt::format("number {} (no heading)", at + 1));
    }
  }
  return others;
}

bool Table::has(std::string_view column) const {
  return std::ranges::count(headings_, plain_word(column)) > 0;
}

const std::string& Table::text(std::size_t row, std::string_view column) const {
  const std::string heading = plain_word(column);
  if (std::ranges::count(headings_, heading) != 1) {
    refuse(row, fmt::format("the header must name the column '{}' once.", column));
  }
  const std::string& field =
      rows_[row].fields[static_cast<std::size_t>(std::ranges::find(headings_, heading) - headings_.begin())];
  if (field == unsaved_formula) refuse(row, fmt::format("'{}' {}", column, unsaved_formula_advice));
  return field;
}

double Table::number(std::size_t row, std::string_view column) const {
  const std::string& field = text(row, column);
  const auto value = parse_decimal(field, decimal_mark_);
  if (!value) {
    const auto at = std::ranges::find(headings_, plain_word(column)) - headings_.begin();
    const std::string heading = engine::quote(written_headings_[static_cast<std::size_t>(at)]);
    refuse(row, fmt::format("{} needs a number in every row, and this one has {}.", heading,
                            field.empty() ? "none" : engine::quote(field)));
  }
  return *value;
}

void Table::refuse(std::size_t row, const std::string& message) const {
  fail(errors::bad_file, "{}:{}: {}", name_, rows_[row].line, message);
}

}  // namespace cellbench::battery
