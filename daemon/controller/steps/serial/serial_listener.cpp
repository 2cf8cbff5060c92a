#include "daemon/controller/steps/serial/serial_listener.hpp"

#include <algorithm>

#include "daemon/controller/steps/serial/word_edges.hpp"
#include "reports/text.hpp"

namespace cellbench::steps {
namespace {

constexpr std::size_t serial_shown_bytes = 200;
constexpr std::size_t printed_number_bytes_max = 80;
/// A number or line that the deadline ends is watched this much longer, to see whether it was whole.
constexpr Duration unended_grace = 1s;
/// A doubtful match waits at most this long for a better one.
constexpr Duration better_match_wait = 1s;
/// A pause this long ends a word. USB adapters hold bytes back for 16 ms.
constexpr Duration word_pause = 50ms;
constexpr std::size_t noise_bytes_max = 16;

bool continues_line(char byte) { return byte != '\r' && byte != '\n'; }

}  // namespace

bool SerialListener::read_until(Duration deadline) {
  const std::size_t before = input_.text().size();
  for (Duration left; input_.text().size() == before && (left = deadline - port_.clock().now()) > 0ns;) {
    step_.checkpoint();
    std::uint8_t byte = 0;
    if (port_.read({&byte, 1}, std::min<Duration>(left, 50ms)) != 0)
      input_.add(static_cast<char>(byte), port_.clock().now(), settings_.raw);
  }
  if (input_.text().size() > before) return true;
  input_.settle();
  return false;
}

void SerialListener::use(std::size_t count) {
  if (count == 0) return;
  rest_of_word_.clear();
  used_ends_in_echo_ = !input_.echo_in(count - 1, count).empty();
  used_.append(input_.text(), 0, count);
  used_.erase(0, used_.size() - std::min(used_.size(), serial_shown_bytes));
  input_.use(count);
}

std::string SerialListener::latest() const { return reports::printable(used_ + rest_of_word_); }

bool SerialListener::is_answer(std::size_t first, std::size_t end) {
  if (settings_.echo == Echo::match) return true;
  if (settings_.echo == Echo::match_and_warn) {
    step_.warn("The reply is what was sent, so an echo passes too. For a loop-back test, say `echo: match`.");
    return true;
  }
  while (input_.is_undecided(first) && read()) {
  }
  if (input_.echo_in(first, end).size() == end - first) {
    skipped_echo_ = true;
    return false;
  }
  if (input_.is_undecided(first))
    step_.warn("The reply may be the start of an echo, which the deadline has cut short.");
  return true;
}

/// Tells whether the byte at `index`, at most one past the last, comes without a pause.
bool SerialListener::peek(std::size_t index) {
  return index < input_.text().size() ||
         read_until(port_.clock().now() + word_pause + bus::line_time(2, port_.baud()));
}

Duration SerialListener::search_deadline() const {
  return std::min<Duration>(deadline_, port_.clock().now() + better_match_wait);
}

SerialListener::Doubt SerialListener::doubt_of(std::size_t first, std::size_t end) {
  if (settings_.raw) return Doubt::none;
  if (settings_.echo == Echo::skip && input_.recased_in(first, end).size() == end - first)
    return Doubt::recased_echo;
  const std::string& text = input_.text();
  const bool follows_echo = first == 0 ? used_ends_in_echo_ : !input_.echo_in(first - 1, first).empty();
  if (!follows_echo && is_inside_word(used_ + text.substr(0, first + 2), used_.size() + first))
    return Doubt::inside_word;
  // A number may follow its label without a gap, as in T25.
  const bool ends_in_digit = engine::is_digit(text[end - 1]);
  if (!is_word_byte(text[end - 1]) || (settings_.reads_number && !ends_in_digit) || !peek(end))
    return Doubt::none;
  if (ends_in_digit && text[end] == '.') peek(end + 1);
  return is_inside_word(text, end) ? Doubt::inside_word : Doubt::none;
}

/// Returns where a later match starts that is beyond doubt. It uses nothing.
std::optional<std::size_t> SerialListener::better_reply(std::string_view reply, std::size_t doubtful) {
  const std::string& text = input_.text();
  const Duration until = search_deadline();
  for (std::size_t first = doubtful + 1; first <= doubtful + serial_bytes_max; ++first) {
    const std::size_t end = first + reply.size();
    if (end > text.size() && !read_until(until)) break;
    if (text.compare(first, reply.size(), reply) == 0 && is_answer(first, end) &&
        doubt_of(first, end) == Doubt::none)
      return first;
  }
  return std::nullopt;
}

/// Warns of a doubtful match that ends at `end`. A number that only repeats the request fails, if the board
/// went on to say something else.
void SerialListener::bear(Doubt doubt, std::size_t end, std::string_view shown, std::string_view wanted) {
  if (doubt == Doubt::inside_word) {
    return step_.warn(fmt::format(
        "The match is only a part of a longer word, in \"{}\". If that is meant, write out the whole word.",
        reports::printable(shown)));
  }
  const std::string& text = input_.text();
  const auto next_line =
      std::find_if_not(text.begin() + static_cast<std::ptrdiff_t>(end) - 1, text.end(), continues_line);
  if (settings_.reads_number && std::any_of(next_line, text.end(), is_word_byte)) {
    skipped_echo_ = true;
    give_up(wanted);
  }
  step_.warn(
      fmt::format("\"{}\" repeats the request in another letter case, so it may be an echo. If it is the "
                  "answer, say `echo: match`.",
                  reports::printable(shown)));
}

void SerialListener::await(std::string_view reply) {
  const std::string& text = input_.text();
  const std::string wanted = fmt::format("\"{}\"", reports::printable(reply));
  for (;;) {
    const std::size_t first = text.find(reply);
    if (first == std::string::npos) {
      use(text.size() - std::min(text.size(), reply.size() - 1));
      if (!read()) give_up(wanted);
    } else if (const std::size_t end = first + reply.size(); is_answer(first, end)) {
      std::string rest;
      if (const Doubt doubt = doubt_of(first, end); doubt != Doubt::none) {
        if (const auto better = better_reply(reply, first)) {
          matched_at_ = input_.time_of(*better + reply.size() - 1);
          return use(*better + reply.size());
        }
        for (std::size_t at = end; rest.size() < serial_shown_bytes && is_inside_word(text, at); ++at)
          rest += text[at];
        const std::string heard = used_ + text.substr(0, end);
        std::size_t start = used_.size() + first;
        while (is_inside_word(heard, start)) --start;
        bear(doubt, end, heard.substr(start) + rest, wanted);
      }
      matched_at_ = input_.time_of(end - 1);
      use(end);
      rest_of_word_ = rest;
      return;
    } else {
      use(first + 1);
    }
  }
}

void SerialListener::confirm_end(std::string_view text, bool (*continues)(char)) {
  const std::string shown = reports::printable(text);
  if (!read_until(deadline_ + unended_grace)) {
    step_.warn(fmt::format(
        "Nothing followed \"{}\", so the deadline may have cut it short. Have the board end its line.",
        shown));
  } else if (continues(input_.text().back())) {
    fail(errors::serial_mismatch,
         "{} was still sending after {:g} ms, and the deadline cut \"{}\" short. Allow more time with "
         "`within`.",
         port_.name(), to_ms(settings_.limit), shown);
  }
}

double SerialListener::accept(const PrintedNumber& number, std::string_view text) {
  if (!number.problem.empty())
    fail(errors::serial_mismatch, "{} sent \"{}\", which {}", port_.name(), reports::printable(text),
         number.problem);
  if (!number.doubt.empty())
    step_.warn(
        fmt::format("\"{}\" is taken as {:g}, but {}", reports::printable(text), number.value, number.doubt));
  return number.value;
}

double SerialListener::number(NumberStyle style) {
  const std::string& text = input_.text();
  const auto has = [&](std::size_t index) { return index < text.size() || read(); };
  while (has(0) && (text.front() == ' ' || text.front() == '\t')) use(1);
  std::size_t end = 0;
  while (end < printed_number_bytes_max && has(end) && may_continue_number(text[end])) ++end;
  if (end == 0) give_up("a number");
  // What follows noise tells whether it has parted the number.
  std::size_t seen = end;
  if (end < text.size() && may_be_noise(text[end])) {
    while (seen < end + noise_bytes_max && peek(seen) && may_be_noise(text[seen])) ++seen;
    if (seen < text.size() && continues_line(text[seen])) ++seen;
  }
  const std::string word = text.substr(0, seen);
  const PrintedNumber found = read_printed_number(word, style);
  if (found.length == printed_number_bytes_max) return accept({.problem = "is too long for a number."}, word);
  // A unit ends a number as well as a line end does, unless it may be the start of an exponent or of hex.
  const bool has_unit =
      found.length < end && std::string_view("eExX.,").find(word[found.length]) == std::string_view::npos;
  if (found.problem.empty() && end == text.size() && end < printed_number_bytes_max && !has_unit)
    confirm_end(word, may_continue_number);
  const double value = accept(found, word);
  use(found.length);
  return value;
}

bool SerialListener::is_answer(std::size_t first, std::size_t end, const LinePattern& pattern) {
  if (first == end || !pattern.match(std::string_view(input_.text()).substr(first, end - first)))
    return false;
  const std::string echo = input_.echo_in(first, end);
  if (settings_.echo != Echo::skip || echo.empty() || !pattern.match(echo)) return true;
  skipped_echo_ = true;
  return false;
}

SerialListener::Doubt SerialListener::doubt_of(std::size_t first, std::size_t end,
                                               const LinePattern& pattern) const {
  const std::string recased = input_.recased_in(first, end);
  if (settings_.echo == Echo::skip && !recased.empty() && pattern.match(recased)) return Doubt::recased_echo;
  const std::string_view line = std::string_view(input_.text()).substr(first, end - first);
  const auto match = pattern.match(line);
  return match && pattern.cuts_word(line, *match) ? Doubt::inside_word : Doubt::none;
}

/// Returns where a line starts, from `first` on, that fits beyond doubt. It uses nothing.
std::optional<std::size_t> SerialListener::better_line(const LinePattern& pattern, std::size_t first) {
  const std::string& text = input_.text();
  const Duration until = search_deadline();
  const std::size_t last = first + serial_bytes_max;
  for (std::size_t end = first; end < last && (end < text.size() || read_until(until)); ++end) {
    if (continues_line(text[end])) continue;
    if (is_answer(first, end, pattern) && doubt_of(first, end, pattern) == Doubt::none) return first;
    first = end + 1;
  }
  return std::nullopt;
}

std::string SerialListener::line(const LinePattern& pattern) {
  const std::string& text = input_.text();
  // A line that is too long is passed over as a whole, since its tail could fit by chance.
  for (bool too_long = false;;) {
    std::size_t end = 0;
    while (end <= serial_bytes_max && (end < text.size() || read()) && continues_line(text[end])) ++end;
    const bool ended = end <= serial_bytes_max && end < text.size();
    const bool whole = !too_long && end <= serial_bytes_max;
    std::string found = text.substr(0, end);
    if (whole && is_answer(0, end, pattern)) {
      if (!ended) confirm_end(found, continues_line);
      if (const Doubt doubt = doubt_of(0, end, pattern); doubt != Doubt::none) {
        if (const auto better = better_line(pattern, end)) {
          use(*better);
          continue;
        }
        bear(doubt, end, found, "a line that fits the pattern");
      }
      matched_at_ = input_.time_of(end - 1);
      use(end);
      return found;
    }
    if (!ended && end <= serial_bytes_max) give_up("a line that fits the pattern");
    too_long = !ended;
    use(ended ? end + 1 : end);
  }
}

void SerialListener::give_up(std::string_view wanted) {
  use(input_.text().size());
  const bool legible = std::ranges::any_of(used_, [](char byte) { return !continues_line(byte); }) &&
                       reports::valid_utf8(used_) == used_;
  std::string_view advice =
      legible ? "Check the request, and `within`." : "Check the baud rate and the line end.";
  if (skipped_echo_)
    advice =
        "Only the echo of the request fitted. If that is the answer, as in a loop-back test, say `echo: "
        "match`.";
  fail(errors::serial_mismatch, "{} did not send {} within {:g} ms. {} {}", port_.name(), wanted,
       to_ms(settings_.limit),
       used_.empty() ? "It sent nothing." : fmt::format("It last sent \"{}\".", latest()), advice);
}

}  // namespace cellbench::steps
