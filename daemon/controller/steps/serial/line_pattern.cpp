#include "daemon/controller/steps/serial/line_pattern.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>

#include "daemon/controller/steps/serial/word_edges.hpp"
#include "daemon/engine/files/words.hpp"

namespace cellbench::steps {
namespace {

constexpr int pattern_groups_max = 64;
constexpr std::size_t capture_unit_bytes_max = 16;
constexpr auto names_of_the_step =
    std::to_array<std::string_view>({"reply_time", "received", "duration", "floor", "usb_round_trips",
                                     "repeat_time", "retries", "attempts", "published"});

std::shared_ptr<const RE2> compiled_pattern(const engine::Value& pattern) {
  auto expression = std::make_shared<const RE2>(pattern.text(), RE2::Quiet);
  if (expression->ok()) return expression;
  // Older releases of RE2 know only Python's way to name a group.
  std::string respelled = pattern.text();
  RE2::GlobalReplace(&respelled, R"(\(\?<(\w))", R"((?P<\1)");
  expression = std::make_shared<const RE2>(respelled, RE2::Quiet);
  if (expression->ok()) return expression;
  pattern.fail(
      fmt::format("the pattern is no regular expression: {}. It takes RE2's syntax, which has no back "
                  "references and no look-ahead.",
                  engine::quote(expression->error())));
}

bool spells_dash(std::string pattern) {
  RE2::GlobalReplace(&pattern, R"(\\\[|\[[^\]]*\])", "");
  return RE2::PartialMatch(pattern, R"([-\x{2212}\x{2013}])");
}

bool ends_in_minus(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t") + 1);
  return text.ends_with('-') || text.ends_with("\xE2\x88\x92") || text.ends_with("\xE2\x80\x93");
}

bool ends_in_digit_and_noise(std::string_view text) {
  std::size_t end = text.size();
  while (end > 0 && may_be_noise(text[end - 1])) --end;
  return end > 0 && noise_length(text.substr(end)) > 0 &&
         (engine::is_digit(text[end - 1]) || text[end - 1] == '.' || text[end - 1] == '-');
}

}  // namespace

LinePattern::LinePattern(const engine::Value& args) : expression_(compiled_pattern(args["pattern"])) {
  const engine::Value& pattern = args["pattern"];
  if (expression_->NumberOfCapturingGroups() > pattern_groups_max)
    pattern.fail(fmt::format("a pattern has at most {} groups. Write (?:...) for one that captures nothing.",
                             pattern_groups_max));
  if (RE2::PartialMatch(pattern.text(), R"([\r\n]|(^|[^\\])\\[rn]$)"))
    pattern.fail("a pattern meets one line at a time, without its line end. Write $ for that end.");
  for (const auto& [group, name] : expression_->CapturingGroupNames()) {
    if (!RE2::FullMatch(name, "[a-z][a-z0-9_]*") || find_item(names_of_the_step, name) ||
        find_item(captures_, name, &Capture::name)) {
      pattern.fail(fmt::format(
          "a capture cannot be named {}. Give each a name in lower case that `serial` does not use yet.",
          engine::quote(name)));
    }
    captures_.push_back({name, static_cast<std::size_t>(group)});
    captures_.back().may_follow_dash = spells_dash(pattern.text());
  }
  read_metrics(args["metrics"]);
}

void LinePattern::read_metrics(const engine::Value& metrics) {
  for (const engine::Value& entry : metrics.items()) {
    Capture* const capture = engine::find_word(captures_, entry.key(), &Capture::name);
    if (capture == nullptr) {
      entry.fail(
          fmt::format("the pattern has no capture {}. {}", engine::quote(entry.key()),
                      captures_.empty()
                          ? "Name a group as in (?P<volts>\\S+)."
                          : engine::suggestion(entry.key(), mapped(captures_, &Capture::name), "captures")));
    }
    const std::string& unit = entry.text();
    if (unit.size() > capture_unit_bytes_max || !RE2::FullMatch(unit, R"([\pL%°/][\pL\pN%°/^*]*)"))
      entry.fail(fmt::format("{} is no unit. Write one such as mV or degC, or `number`, or `hex`.",
                             engine::quote(unit)));
    capture->is_metric = true;
    capture->is_hex = entry.is("hex");
    if (!capture->is_hex && !entry.is("number"))
      capture->unit = unit == "°C" || engine::same_word(unit, "degC") ? "degC" : unit;
  }
}

std::optional<LinePattern::Match> LinePattern::match(std::string_view line) const {
  // The bound keeps the time linear in the line's length.
  constexpr int tries_max = 64;
  std::optional<Match> first = match_from(line, 0);
  std::optional<Match> next = first;
  for (int tries = 0; next && tries < tries_max; ++tries) {
    if (!cuts_word(line, *next)) return next;
    next = match_from(line, static_cast<std::size_t>(next->front().data() - line.data()) + 1);
  }
  return first;
}

bool LinePattern::cuts_word(std::string_view line, const Match& match) const {
  if (match[0].empty()) return false;
  const auto first = static_cast<std::size_t>(match[0].data() - line.data());
  bool cuts_start = is_inside_word(line, first);
  bool cuts_end = is_inside_word(line, first + match[0].size());
  for (const Capture& capture : captures_) {
    const std::string_view group = match[capture.group];
    if (!capture.is_metric || group.empty()) continue;
    cuts_start = cuts_start && group.data() != match[0].data();
    cuts_end = cuts_end && &group.back() != &match[0].back();
  }
  return cuts_start || cuts_end;
}

std::optional<LinePattern::Match> LinePattern::match_from(std::string_view line, std::size_t start) const {
  std::vector<re2::StringPiece> groups(static_cast<std::size_t>(expression_->NumberOfCapturingGroups()) + 1);
  if (!expression_->Match({line.data(), line.size()}, start, line.size(), RE2::UNANCHORED, groups.data(),
                          static_cast<int>(groups.size())))
    return std::nullopt;
  return mapped(groups,
                [](const re2::StringPiece& group) { return std::string_view(group.data(), group.size()); });
}

PrintedNumber captured_number(std::string_view line, const LinePattern::Match& match,
                              const LinePattern::Capture& capture, NumberStyle style) {
  const std::string_view text = engine::trimmed(match[capture.group]);
  if (text.empty()) return {.problem = "is no number."};
  if (capture.is_hex) style.base = 16;
  const auto end_of = [&](std::string_view part) {
    return static_cast<std::size_t>(part.data() - line.data()) + part.size();
  };
  const std::size_t end = end_of(text);
  const std::size_t first = end - text.size();
  // What the pattern spells out around a capture is meant, such as the point between two parts of a version.
  PrintedNumber number = read_printed_number(end == end_of(match[0]) ? line.substr(first) : text, style);
  if (!number.problem.empty()) return number;
  if (number.length < text.size())
    return {.problem = "holds more than a number. Leave the rest out of the group."};
  const bool follows_a_group = std::any_of(match.begin() + 1, match.end(), [&](std::string_view group) {
    return !group.empty() && end_of(group) == first;
  });
  const std::string_view before = line.substr(0, first);
  const bool is_tail = text.data() == match[0].data()
                           ? RE2::PartialMatch(std::string(before), R"((\d[.,]?|0[Xx])$)")
                           : !before.empty() && engine::is_digit(before.back()) && !follows_a_group;
  if (ends_in_digit_and_noise(before))
    return {.problem = "has line noise between its digits. Check the baud rate and the wiring."};
  const bool spelled_out =
      capture.may_follow_dash && !ends_in_minus(line.substr(0, end_of(match[0]) - match[0].size()));
  if (ends_in_minus(before) && !spelled_out) {
    return {.problem =
                "follows a minus sign. Take the sign into the group, or spell out a dash that is none."};
  }
  if (is_tail || number.length > text.size())
    return {.problem = "is only a part of the number. Widen the group."};
  return number;
}

}  // namespace cellbench::steps
