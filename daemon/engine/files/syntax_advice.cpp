#include "daemon/engine/files/syntax_advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;
constexpr std::array<std::string_view, 5> curly_quotes{"\u201C", "\u201D", "\u201E", "\u2018", "\u2019"};
constexpr std::string_view curly_quote_advice =
    "this is a typographic quote, as word processors put in. Replace it with a straight one (\").";

struct SourceLine {
  std::size_t offset;
  std::string_view text;  ///< Without its comment.
};

/// The lines up to the one that holds `offset`, without those that are blank or a comment.
std::vector<SourceLine> lines_through(std::string_view text, std::size_t offset) {
  std::vector<SourceLine> lines;
  for (std::size_t start = 0; start <= offset && start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    std::string_view line = text.substr(start, end - start);
    line = line.substr(0, line.find(" #"));
    if (!trimmed(line).empty() && !trimmed(line).starts_with('#')) lines.push_back({start, line});
    start = end + 1;
  }
  return lines;
}

std::optional<SyntaxAdvice> fault_in(const SourceLine& line) {
  const auto at = [&](std::size_t column, std::string_view message) {
    return SyntaxAdvice{line.offset + column, std::string(message)};
  };
  for (const std::string_view mark : curly_quotes) {
    if (contains(line.text, mark)) return at(line.text.find(mark), curly_quote_advice);
  }
  const std::size_t parameter = line.text.find("${");
  if (parameter != nowhere && line.text.find_first_of("{[") < parameter &&
      line.text.find_first_of("\"'") > parameter) {
    return at(parameter, "inside braces or brackets a parameter needs quotes, as in \"${name}\".");
  }
  const std::size_t start = line.text.find_first_not_of(" \t-");
  if (line.text.find('\t') < start) {
    return at(line.text.find('\t'), "YAML does not allow a tab in indentation. Indent with spaces.");
  }
  const std::size_t colon = line.text.find_first_of(":\"'{[ ", start);
  if (colon != nowhere && line.text[colon] == ':' && colon + 1 < line.text.size() &&
      !contains(" \t/", line.text.substr(colon + 1, 1))) {
    return at(colon, "a colon needs a space after it, as in 'key: value'.");
  }
  return std::nullopt;
}

std::optional<std::size_t> unclosed_quote(const std::vector<SourceLine>& lines) {
  for (const char mark : {'"', '\''}) {
    for (const SourceLine& line : lines) {
      if (std::count(line.text.begin(), line.text.end(), mark) % 2 == 0) continue;
      return line.offset + line.text.find(mark);
    }
  }
  return std::nullopt;
}

std::optional<std::size_t> innermost_bracket(std::string_view before) {
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < before.size(); ++i) {
    if (before[i] == '{' || before[i] == '[') open.push_back(i);
    if ((before[i] == '}' || before[i] == ']') && !open.empty()) open.pop_back();
  }
  return open.empty() ? std::nullopt : std::optional(open.back());
}

}  // namespace

SyntaxAdvice explain_syntax_error(std::string_view text, std::size_t offset, std::string_view complaint) {
  const std::vector<SourceLine> lines = lines_through(text, offset);
  for (const SourceLine& line : lines) {
    if (line.text.starts_with("```"))
      return {line.offset, "this line is a Markdown fence, copied with the example. Remove it."};
  }
  if (contains(complaint, "in scalar")) {
    return {unclosed_quote(lines).value_or(offset), "this quote is never closed. Add the closing one."};
  }
  if (contains(complaint, "escape") || contains(complaint, "hex number")) {
    return {offset, "between double quotes a backslash starts an escape. Write \\\\ or use single quotes."};
  }
  if (contains(complaint, "anchor")) {
    return {offset, "this alias has no anchor before it. If the * is text, put the value in quotes."};
  }
  // Tabs are fine in JSON, so there a fault on the line would be a wrong guess.
  const std::size_t suspects = trimmed(text).starts_with('{') ? 0 : std::min<std::size_t>(lines.size(), 2);
  for (std::size_t back = 1; back <= suspects; ++back) {
    if (const auto advice = fault_in(lines[lines.size() - back])) return *advice;
  }
  if (contains(complaint, "flow")) {
    if (const auto bracket = innermost_bracket(text.substr(0, offset))) {
      const auto line =
          std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(offset), '\n') + 1;
      return {*bracket, fmt::format("this '{}' is not closed, or a comma is missing before or on line {}.",
                                    text[*bracket], line)};
    }
  }
  return {offset, fmt::format("not valid YAML or JSON ({}). Check the indentation here, and that the line "
                              "before has its colon. Text that holds ': ' needs quotes.",
                              complaint)};
}

std::string_view word_processor_damage(std::string_view scalar) {
  for (const std::string_view mark : curly_quotes) {
    if (scalar.starts_with(mark)) return curly_quote_advice;
  }
  for (const std::string_view bullet : {"\u2013 ", "\u2014 ", "\u2022 "}) {
    if (scalar.starts_with(bullet)) {
      return "this is a typographic dash or bullet, as word processors put in. Replace it with a hyphen (-).";
    }
  }
  return {};
}

}  // namespace cellbench::engine
