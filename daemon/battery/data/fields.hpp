// These functions split a table's line into fields, and read the numbers in them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::battery {

using Fields = std::vector<std::string_view>;

/// Drops each field's quotes and the blanks around it. A space as separator stands for any run of blanks.
void split_fields(std::string_view line, char separator, Fields& fields);

/// Returns an empty text for a column that the row lacks.
inline std::string_view field_at(const Fields& fields, std::size_t index) {
  return index < fields.size() ? fields[index] : std::string_view();
}

/// Returns what a line holds that is one quoted field. A spreadsheet that did not split a file saves it so.
std::optional<std::string> unwrapped(std::string_view line);

bool has_digit(std::string_view field);
/// Blanks separate the `words`.
bool is_one_of(std::string_view word, std::string_view words);

/// Returns whether the field is empty, or a word such as NaN or N/A.
bool is_missing(std::string_view field);

/// Returns the decimal mark of these numbers, '.' or ','. The other mark then only groups thousands.
char decimal_mark_of(std::span<const std::string_view> numbers);
/// Returns nothing if every mark could also stand between thousands.
std::optional<char> certain_decimal_mark(std::span<const std::string_view> numbers);

std::optional<double> parse_decimal(std::string_view field, char decimal_mark);

/// Keeps only letters, in lower case, and digits; the micro sign becomes u. Names and units are compared so.
std::string plain_word(std::string_view text);

}  // namespace cellbench::battery
