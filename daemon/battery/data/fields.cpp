#include "daemon/battery/data/fields.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>

#include "daemon/engine/files/words.hpp"

namespace cellbench::battery {
namespace {

constexpr std::size_t group_size = 3;
constexpr auto nowhere = std::string_view::npos;

using engine::is_digit;

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  const auto is_padding = [](char letter) { return letter == ' ' || letter == '\t' || letter == '"'; };
  for (;;) {
    while (!text.empty() && is_padding(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_padding(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) {
      text.remove_prefix(no_break_space.size());
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      return text;
    }
  }
}

std::optional<double> whole_field(std::string_view text) {
  double value = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem != std::errc{} || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

/// Whether the mark at `at` could stand between thousands, as in 1,250 but not 0,250 or 1,25.
bool may_group(std::string_view text, std::size_t at, std::size_t mark_size = 1) {
  std::size_t before = 0;
  while (before < at && is_digit(text[at - before - 1])) ++before;
  const std::string_view rest = text.substr(at + mark_size);
  const auto after =
      static_cast<std::size_t>(std::find_if_not(rest.begin(), rest.end(), is_digit) - rest.begin());
  const bool leading = at == before || !(text[at - before - 1] == ',' || text[at - before - 1] == '.');
  return before >= 1 && before <= group_size && after == group_size && !(leading && text[at - before] == '0');
}

}  // namespace

void split_fields(std::string_view line, char separator, Fields& fields) {
  fields.clear();
  bool in_quotes = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    if (at < line.size()) {
      if (line[at] == '"') in_quotes = !in_quotes;
      if (line[at] != separator || in_quotes) continue;
    }
    if (separator != ' ' || at > start) fields.push_back(trimmed(line.substr(start, at - start)));
    start = at + 1;
  }
}

std::optional<std::string> unwrapped(std::string_view line) {
  if (!line.starts_with('"')) return std::nullopt;
  std::string inner;
  for (std::size_t at = 1; at < line.size(); ++at) {
    if (line[at] == '"' && line.substr(++at, 1) != "\"") {
      return line.find_first_not_of(",;\t ", at) == nowhere ? std::optional(inner) : std::nullopt;
    }
    inner += line[at];
  }
  return std::nullopt;
}

bool has_digit(std::string_view field) { return std::ranges::any_of(field, is_digit); }

bool is_one_of(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const std::string_view next = words.substr(0, words.find(' '));
    if (next == word) return true;
    words.remove_prefix(std::min(next.size() + 1, words.size()));
  }
  return false;
}

bool is_missing(std::string_view field) {
  constexpr std::array<std::string_view, 5> words{"", "nan", "na", "null", "none"};
  constexpr std::string_view full_width = "\xEF\xBC";
  return !has_digit(field) && field.find(full_width) == nowhere &&
         std::ranges::find(words, plain_word(field)) != words.end();
}

std::optional<char> certain_decimal_mark(std::span<const std::string_view> numbers) {
  for (const std::string_view number : numbers) {
    const std::size_t last = number.find_last_of(".,");
    if (last == nowhere) continue;
    const std::size_t first = number.find_first_of(".,");
    const bool has_exponent = number.find_first_of("eE") != nowhere;
    if (number[first] != number[last] || has_exponent || !may_group(number, last)) return number[last];
  }
  return std::nullopt;
}

char decimal_mark_of(std::span<const std::string_view> numbers) {
  const auto any = [&](char mark) {
    return std::ranges::any_of(numbers, [&](std::string_view text) { return text.find(mark) != nowhere; });
  };
  return certain_decimal_mark(numbers).value_or(any(',') && !any('.') ? ',' : '.');
}

std::optional<double> parse_decimal(std::string_view field, char decimal_mark) {
  if (decimal_mark == '.') {
    if (const auto value = whole_field(field)) return value;
  }
  constexpr std::string_view typographic_minus = "\xE2\x88\x92";
  constexpr std::array<std::string_view, 6> group_marks{",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF"};
  std::string plain;
  if (field.starts_with('+')) field.remove_prefix(1);
  for (std::size_t at = 0; at < field.size(); ++at) {
    const std::string_view rest = field.substr(at);
    const auto group =
        std::ranges::find_if(group_marks, [&](std::string_view mark) { return rest.starts_with(mark); });
    if (rest.front() == decimal_mark) {
      plain += '.';
    } else if (rest.starts_with(typographic_minus)) {
      plain += '-';
      at += typographic_minus.size() - 1;
    } else if (group == group_marks.end()) {
      plain += rest.front();
    } else if (may_group(field, at, group->size()) && plain.find('.') == nowhere) {
      at += group->size() - 1;
    } else {
      return std::nullopt;
    }
  }
  return whole_field(plain);
}

std::string plain_word(std::string_view text) {
  std::string word;
  unsigned char previous = 0;
  for (const unsigned char letter : text) {
    // The micro sign in Windows-1252 or UTF-8, or the Greek mu.
    if (letter == 0xB5 || (previous == 0xCE && letter == 0xBC)) word += 'u';
    // UTF-8 has one sign each for degrees Celsius and Fahrenheit.
    if (previous == 0x84 && (letter == 0x83 || letter == 0x89)) word += letter == 0x83 ? 'c' : 'f';
    if (letter < 0x80 && std::isalnum(letter) != 0) word += static_cast<char>(std::tolower(letter));
    previous = letter;
  }
  return word;
}

}  // namespace cellbench::battery
