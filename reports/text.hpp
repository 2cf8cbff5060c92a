// Numbers without a locale, and users' text made safe for each format.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench::reports {

void append_integer(std::string& out, std::uint64_t value);
/// The shortest text that reads back as the same finite `value`.
void append_number(std::string& out, double value);
/// Six significant digits, for people.
std::string rounded(double value);
/// "25.1 degC", or the number alone where there is no unit.
std::string with_unit(std::string number, std::string_view unit);

/// Replaces each byte that is no part of a valid UTF-8 character with U+FFFD.
std::string valid_utf8(std::string_view text);

/// In characters.
std::size_t width_of(std::string_view text);
/// Cut between characters to at most `bytes`, with dots added where anything is lost.
std::string shortened(std::string text, std::size_t bytes);

/// Lines of printable cells in columns, each after `indent`. The rows are equally long.
std::string columns_text(const std::vector<std::vector<std::string>>& rows, std::string_view indent = "");

enum class Newlines { escape, keep };

/// Valid UTF-8 in which control characters are spelled out, as \x1b or \u202e.
std::string printable(std::string_view text, Newlines newlines = Newlines::escape);

/// With its quotes.
void append_json_string(std::string& out, std::string_view text);
/// For an attribute in double quotes or an element's body, in XML or HTML.
std::string markup_text(std::string_view text, Newlines newlines = Newlines::escape);
/// For the middle of a line or a table's cell: no markup, link, mention or formula survives.
std::string markdown_text(std::string_view text);
/// One field. What a spreadsheet would take for a formula gets a leading apostrophe.
std::string csv_text(std::string_view text);

}  // namespace cellbench::reports
