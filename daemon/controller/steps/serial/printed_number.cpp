#include "daemon/controller/steps/serial/printed_number.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "daemon/engine/files/words.hpp"
#include "hil_adapters/base/text.hpp"
#include "reports/text.hpp"

namespace cellbench::steps {
namespace {

/// Returns the start of `text` that fits the form, or nothing.
std::string_view leading_form(std::string_view text, const RE2& form) {
  re2::StringPiece found;
  const bool fits = form.Match({text.data(), text.size()}, 0, text.size(), RE2::ANCHOR_START, &found, 1);
  return text.substr(0, fits ? found.size() : 0);
}

bool starts_in_form(std::string_view text, const RE2& form) { return !leading_form(text, form).empty(); }

PrintedNumber read_digits(std::string_view text, std::size_t prefix, int base) {
  static const RE2 digits("[0-9A-Fa-f]+");
  constexpr std::uint64_t exact_max = std::uint64_t{1} << 53;
  const std::string_view found = leading_form(text.substr(prefix), digits);
  const std::optional<std::uint64_t> value = whole_number<std::uint64_t>(found, base);
  if (!value || *value > exact_max)
    return {.problem = fmt::format("is no number in base {} of up to 53 bits.", base)};
  return {static_cast<double>(*value), prefix + found.size()};
}

/// Finds what speaks against reading `digits`, which `rest` follows, as a decimal number.
void check_decimal(PrintedNumber& number, std::string_view digits, std::string_view rest, NumberStyle style) {
  static const RE2 grouped(R"([._']-?\d)");
  static const RE2 list(R"(,\d+,[-+]?\d|,\d+\.\d)");
  static const RE2 thousands(R"((,\d{3})+($|[^,\d]|,($|\D)))");
  static const RE2 comma(R"(,\d)");
  static const RE2 word("[A-Za-z][0-9A-Za-z]*");
  static const RE2 hex_word("[0-9A-Fa-f]*[Hh]?");
  static const RE2 hex_unit("[ABCFh]|dB|Ah");
  static const RE2 inner_unit(R"([A-Za-z]+\d)");
  const bool is_whole = digits.find_first_of(".,") == std::string_view::npos;
  const std::string_view after = leading_form(rest, word);
  const re2::StringPiece letters(after.data(), after.size());
  if (starts_in_form(rest, grouped)) {
    number.problem = "is no single number.";
  } else if (style.mark == NumberStyle::Mark::unknown && is_whole && starts_in_form(rest, comma) &&
             (!starts_in_form(rest, list) || starts_in_form(rest, thousands))) {
    number.problem =
        "may have a decimal comma, or be a list. Say which: `decimal: comma`, or `decimal: point` for a "
        "list.";
  } else if (style.base == 0 && is_whole && !after.empty() && RE2::FullMatch(letters, hex_word)) {
    const bool may_be_unit = RE2::FullMatch(letters, hex_unit) && !digits.starts_with('0');
    (may_be_unit ? number.doubt : number.problem) =
        "may be hex, or end in a unit. Say which: `base: 16` or `base: 10`.";
  } else if (style.base == 0 && is_whole && starts_in_form(rest, inner_unit)) {
    number.problem = "has letters between its digits. With `base: 10`, the number ends before them.";
  }
}

PrintedNumber read_unsigned(std::string_view text, NumberStyle style) {
  static const RE2 hex_prefix("0[Xx]");
  static const RE2 binary(R"(0[Bb][01]+\b)");
  static const RE2 with_point(R"((\d+(\.\d+)?|\.\d+)([Ee][-+]?\d+)?)");
  static const RE2 with_comma(R"(\d+(,\d+)?([Ee][-+]?\d+)?)");
  static const RE2 hex_exponent(R"(0\d*[Ee]\d)");
  if (starts_in_form(text, hex_prefix)) return read_digits(text, 2, 16);
  if (style.base == 16) return read_digits(text, 0, 16);
  if (starts_in_form(text, binary)) {
    PrintedNumber number = read_digits(text, 2, 2);
    // Firmware prints the prefix in lower case, and hex in whole bytes.
    if (style.base == 0 && (text[1] == 'B' || number.length % 2 == 0)) {
      (text[1] == 'B' ? number.problem : number.doubt) =
          "may be hex or binary. Say which: `base: 16`, or `base: 10` for binary.";
    }
    return number;
  }
  if (style.base == 0 && starts_in_form(text, hex_exponent))
    return {.problem = "may be hex. Say which: `base: 16` or `base: 10`."};
  std::string digits(leading_form(text, style.mark == NumberStyle::Mark::comma ? with_comma : with_point));
  std::ranges::replace(digits, ',', '.');
  PrintedNumber number{.length = digits.size()};
  if (std::from_chars(digits.data(), digits.data() + digits.size(), number.value).ec != std::errc{})
    return {.problem = "is no number."};
  check_decimal(number, digits, text.substr(digits.size()), style);
  return number;
}

/// Noise in `rest`, which follows the number, may have parted its digits or taken the place of one.
void check_noise(PrintedNumber& number, std::string_view rest) {
  // NUL, ETX and EOT end a message, and the others are Latin-1's degree and micro signs.
  constexpr std::string_view endings("\0\x03\x04\xB0\xB5", 5);
  if (rest.starts_with('.')) rest.remove_prefix(1);
  const std::size_t noise = noise_length(rest);
  if (noise == 0) return;
  if (noise < rest.size() && (engine::is_digit(rest[noise]) || rest[noise] == '.')) {
    number.problem = "has line noise between its digits. Check the baud rate and the wiring.";
  } else if (endings.find(rest.front()) == std::string_view::npos) {
    number.doubt = "ends in line noise, which may have been a digit. Check the baud rate and the wiring.";
  }
}

}  // namespace

bool may_be_noise(char byte) {
  const auto code = static_cast<unsigned char>(byte);
  return (code < ' ' || code > '~') && std::string_view("\t\r\n\x1b").find(byte) == std::string_view::npos;
}

std::size_t noise_length(std::string_view text) {
  const std::string run(text.begin(), std::ranges::find_if_not(text, may_be_noise));
  const bool has_control = std::ranges::any_of(run, [](unsigned char code) { return code < 0x80; });
  // Latin-1 has this byte for the plus-minus sign.
  const bool is_text = run == "\xB1" || (!has_control && reports::valid_utf8(run) == run);
  return is_text ? 0 : run.size();
}

PrintedNumber read_printed_number(std::string_view text, NumberStyle style) {
  static const RE2 signs(R"([-+\x{2212}] *)");
  const std::size_t sign = leading_form(text, signs).size();
  PrintedNumber number = read_unsigned(text.substr(sign), style);
  if (sign > 0 && !text.starts_with('+')) number.value = -number.value;
  number.length += sign;
  if (number.problem.empty()) check_noise(number, text.substr(number.length));
  return number;
}

bool may_continue_number(char byte) {
  const char letter = lower_letter(byte);
  return (letter >= 'a' && letter <= 'z') ||
         std::string_view("0123456789.,+-_'").find(byte) != std::string_view::npos;
}

}  // namespace cellbench::steps
