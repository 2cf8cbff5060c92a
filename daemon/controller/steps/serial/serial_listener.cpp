#include "daemon/controller/steps/serial/serial_listener.hpp"

#include <algorithm>

#include "reports/text.hpp"

namespace cellbench::steps {
namespace {

constexpr std::size_t serial_shown_bytes = 200;
constexpr std::size_t printed_number_bytes_max = 80;
/// A number or line that the deadline ends is watched this much longer, to see whether it was whole.
constexpr Duration unended_grace = 1s;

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
  used_.append(input_.text(), 0, count);
  used_.erase(0, used_.size() - std::min(used_.size(), serial_shown_bytes));
  input_.use(count);
}

std::string SerialListener::latest() const { return reports::printable(used_); }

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

void SerialListener::await(std::string_view reply) {
  const std::string& text = input_.text();
  for (;;) {
    const std::size_t first = text.find(reply);
    if (first == std::string::npos) {
      use(text.size() - std::min(text.size(), reply.size() - 1));
      if (!read()) give_up(fmt::format("\"{}\"", reports::printable(reply)));
    } else if (const std::size_t end = first + reply.size(); is_answer(first, end)) {
      matched_at_ = input_.time_of(end - 1);
      return use(end);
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
  const std::string word = text.substr(0, end);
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

bool SerialListener::is_answer(std::string_view line, const LinePattern& pattern) {
  if (line.empty() || !pattern.match(line)) return false;
  const std::string echo = input_.echo_in(0, line.size());
  if (settings_.echo != Echo::skip || echo.empty() || !pattern.match(echo)) return true;
  skipped_echo_ = true;
  return false;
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
    if (whole && is_answer(found, pattern)) {
      if (!ended) confirm_end(found, continues_line);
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
