#include "reports/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

namespace cellbench::reports {
namespace {

constexpr std::string_view replacement_character = "\xEF\xBF\xBD";
constexpr std::size_t number_size_max = 32;

constexpr auto plain_bytes = [] {
  std::array<bool, 256> plain{};
  for (std::size_t c = ' '; c <= '~'; ++c) plain[c] = c != '"' && c != '\\';
  return plain;
}();

/// Moves the leading bytes that need no escape from `text` to `out`, and returns whether that was all.
inline bool copy_plain(std::string& out, std::string_view& text) {
  std::size_t size = 0;
  while (size < text.size() && plain_bytes[static_cast<unsigned char>(text[size])]) ++size;
  out.append(text.substr(0, size));
  text.remove_prefix(size);
  return text.empty();
}

struct Character {
  char32_t code;
  std::string_view bytes;
};

/// Takes one character off the front of `text`, which is not empty.
Character take_character(std::string_view& text) {
  constexpr std::array<char32_t, 5> least_code{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t size = lead < 0x80 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  bool valid = size <= text.size() && (size == 1 || (lead >= 0xC0 && lead < 0xF8));
  char32_t code = size == 1 ? lead : lead & (0x7FU >> size);
  for (std::size_t i = 1; valid && i < size; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    valid = (next & 0xC0) == 0x80;
    code = code << 6 | (next & 0x3FU);
  }
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (!valid || code < least_code.at(size) || code > 0x10FFFF || surrogate) {
    text.remove_prefix(1);
    return {0xFFFD, replacement_character};
  }
  const Character character{code, text.substr(0, size)};
  text.remove_prefix(size);
  return character;
}

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

bool is_control(char32_t code) { return code < 0x20 || (code >= 0x7F && code <= 0x9F); }

/// Separators and overrides that reorder a line, and the two characters that XML forbids.
bool is_disruptive(char32_t code) {
  return (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE ||
         code == 0xFFFF;
}

}  // namespace

void append_integer(std::string& out, std::uint64_t value) {
  std::array<char, number_size_max> digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  out.append(digits.data(), static_cast<std::size_t>(end - digits.data()));
}

void append_number(std::string& out, double value) {
  // The shortest form alone would write a pressure of 100000 Pa as 1e+05.
  const double size = std::abs(value);
  const bool plain = size == 0 || (size >= 1e-6 && size < 1e15);
  std::array<char, number_size_max> digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                  plain ? std::chars_format::fixed : std::chars_format::scientific)
                        .ptr;
  out.append(digits.data(), static_cast<std::size_t>(end - digits.data()));
}

std::string rounded(double value) {
  const bool long_whole_part = std::abs(value) >= 1e5 && std::abs(value) < 1e15;
  return long_whole_part ? fmt::format("{:.0f}", value) : fmt::format("{:.6g}", value);
}

std::string with_unit(std::string number, std::string_view unit) {
  if (!unit.empty()) number.append(" ").append(unit);
  return number;
}

std::size_t width_of(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

std::string shortened(std::string text, std::size_t bytes) {
  if (text.size() <= bytes) return text;
  while (bytes > 0 && !starts_character(text[bytes])) --bytes;
  return text.substr(0, bytes) + "...";
}

std::string valid_utf8(std::string_view text) {
  std::string out;
  while (!text.empty()) out += take_character(text).bytes;
  return out;
}

std::string printable(std::string_view text, Newlines newlines) {
  std::string out;
  while (!text.empty()) {
    if (copy_plain(out, text)) break;
    const Character character = take_character(text);
    const auto code = static_cast<unsigned>(character.code);
    if (is_control(code) && !(code == '\n' && newlines == Newlines::keep)) {
      out += fmt::format("\\x{:02x}", code);
    } else if (is_disruptive(code)) {
      out += fmt::format("\\u{:04x}", code);
    } else {
      out += character.bytes;
    }
  }
  return out;
}

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    if (copy_plain(out, text)) break;
    const std::size_t short_form = std::string_view("\"\\\n\r\t").find(text.front());
    const Character character = take_character(text);
    if (short_form != std::string_view::npos) {
      out.append(1, '\\').append(1, "\"\\nrt"[short_form]);
    } else if (is_control(character.code) || is_disruptive(character.code)) {
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(character.code));
    } else {
      out += character.bytes;
    }
  }
  out += '"';
}

std::string markup_text(std::string_view text, Newlines newlines) {
  std::string out;
  for (const char c : printable(text, newlines)) {
    switch (c) {
      case '&':
        out += "&amp;";
        break;
      case '<':
        out += "&lt;";
        break;
      case '>':
        out += "&gt;";
        break;
      case '"':
        out += "&quot;";
        break;
      default:
        out += c;
    }
  }
  return out;
}

std::string markdown_text(std::string_view text) {
  const std::string plain = printable(text);
  const auto is_word = [&](std::size_t i) {
    return i < plain.size() && std::isalnum(static_cast<unsigned char>(plain[i])) != 0;
  };
  std::string out;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const char c = plain[i];
    const bool inside_word = c == '_' && i > 0 && is_word(i - 1) && is_word(i + 1);
    if (!inside_word && std::string_view("\\`*_[]<>|&~$#!").find(c) != std::string_view::npos) out += '\\';
    out += c;
    // Forges link mentions, issue numbers and bare addresses after unescaping; a word joiner stops them.
    const bool address =
        (c == ':' && plain.compare(i + 1, 2, "//") == 0) || (c == 'w' && plain.compare(i + 1, 3, "ww.") == 0);
    if (c == '@' || c == '#' || address) out += "&#8288;";
  }
  return out;
}

std::string csv_text(std::string_view text) {
  std::string field = printable(text);
  const std::size_t first = field.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(field[first]) != std::string_view::npos) {
    field.insert(0, "'");
  }
  // Spreadsheets in many locales split at semicolons.
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string columns_text(const std::vector<std::vector<std::string>>& rows, std::string_view indent) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(printable(row[i])));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line(indent);
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string cell = printable(row[i]);
      line.append(cell).append(widths[i] - width_of(cell) + 2, ' ');
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace cellbench::reports
