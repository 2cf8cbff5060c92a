// These functions split a table's line into fields, and read the numbers and times in them.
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

/// Returns whether the field is empty, or a word such as NaN or N/A.
bool is_missing(std::string_view field);

/// Returns the decimal mark of these numbers, '.' or ','. The other mark then only groups thousands.
char decimal_mark_of(std::span<const std::string_view> numbers);

std::optional<double> parse_decimal(std::string_view field, char decimal_mark);

/// Returns the seconds in "41:11:05.8", "05:30.2", "1d 00:01:00" or "2024-01-31 12:00:00".
std::optional<double> parse_clock(std::string_view field);
bool has_date(std::string_view field);

/// Keeps only letters, in lower case, and digits; the micro sign becomes u. Names and units are compared so.
std::string plain_word(std::string_view text);

}  // namespace cellbench::battery
