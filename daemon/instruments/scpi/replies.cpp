#include "daemon/instruments/scpi/replies.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "daemon/engine/files/words.hpp"
#include "daemon/instruments/errors.hpp"

namespace cellbench::instruments {
namespace {

std::string_view without_plus(std::string_view text) {
  return text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
}

}  // namespace

double parse_scpi_number(std::string_view reply, std::size_t field, std::string_view unit) {
  constexpr double overload_from = 9e37;
  const std::vector<std::string_view> fields = split(reply, ',');
  if (field == 0 ? fields.size() == 1 : field <= fields.size()) {
    const std::string_view text = without_plus(engine::trimmed(fields[field == 0 ? 0 : field - 1]));
    if (engine::same_word(text, "on") || engine::same_word(text, "off")) return text.size() == 2 ? 1 : 0;
    double value = 0;
    const auto [next, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
    const std::string_view rest = engine::trimmed(text.substr(next - text.data()));
    if (problem == std::errc() && (rest.empty() || rest == unit)) {
      if (std::abs(value) <= overload_from) return value;
      fail(errors::overload, "it answered {}, which means overload. Check the range, and the probe's wires.",
           engine::quote(reply));
    }
  }
  fail(errors::instrument_garbled,
       "it answered {}, where {} was due. Check the reading's `query` and `field`.", engine::quote(reply),
       field == 0 ? "one number" : fmt::format("a number in field {}", field));
}

std::optional<int> parse_scpi_error(std::string_view reply) {
  reply = without_plus(engine::trimmed(reply));
  // Siglent's supplies sometimes answer with an empty line.
  if (reply.empty()) return 0;
  const std::size_t end = reply.find_first_of(", ");
  const std::optional<int> code = whole_number<int>(reply.substr(0, end));
  const auto is_letter = [](char c) { return lower_letter(c) >= 'a' && lower_letter(c) <= 'z'; };
  return code == 0 || std::ranges::any_of(reply, is_letter) ? code : std::nullopt;
}

bool may_be_identity(std::string_view reply) {
  reply = engine::trimmed(reply);
  if (parse_scpi_error(reply) || engine::same_word(reply, "on") || engine::same_word(reply, "off"))
    return false;
  return reply.find_first_not_of("0123456789+-.,eE ") != std::string_view::npos;
}

}  // namespace cellbench::instruments
