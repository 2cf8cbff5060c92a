#include "reports/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>

#include "reports/text.hpp"

namespace cellbench::reports {
namespace {

constexpr TerminalProgress::Style rewritten_style{true, 300ms, 100ms};
constexpr TerminalProgress::Style plain_style{false, 2s, 10s};
constexpr std::size_t live_warnings_max = 20;
constexpr std::string_view erase_to_line_end = "\x1b[K";

bool is_capable_terminal(std::FILE* stream) {
  const char* kind = std::getenv("TERM");
  return isatty(fileno(stream)) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

/// A line that wraps cannot be drawn over, so a long title loses its start.
std::string fitted(std::string line, std::FILE* stream) {
  winsize size{};
  if (ioctl(fileno(stream), TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || line.size() < size.ws_col)
    return line;
  return valid_utf8(line.substr(line.size() - size.ws_col + 1));
}

}  // namespace

bool wants_colour(std::FILE* stream) {
  const char* refusal = std::getenv("NO_COLOR");
  return is_capable_terminal(stream) && (refusal == nullptr || *refusal == '\0');
}

TerminalProgress::TerminalProgress(std::FILE* stream)
    : TerminalProgress(stream, is_capable_terminal(stream) ? rewritten_style : plain_style) {}

void TerminalProgress::print(std::string_view text) {
  // A closed terminal must not end the run, so failures are ignored.
  std::fwrite(text.data(), 1, text.size(), stream_);
  std::fflush(stream_);
}

void TerminalProgress::erase_line() {
  if (std::exchange(line_shown_, false)) print(fmt::format("\r{}", erase_to_line_end));
}

void TerminalProgress::step_began(const ScenarioResult& scenario, const StepResult& step) {
  title_ = printable(scenario.id + " / " + step.id);
  began_ = steady_now();
  next_line_ = began_ + style_.delay;
}

void TerminalProgress::warned(std::string_view message) {
  if (++warnings_ > live_warnings_max + 1) return;
  erase_line();
  print(fmt::format("warning: {}\n", warnings_ > live_warnings_max ? "further warnings go to the reports only"
                                                                   : printable(message)));
}

void TerminalProgress::progressed(std::uint64_t done, std::uint64_t total) {
  const auto now = steady_now();
  if (now < next_line_) return;
  next_line_ = now + style_.interval;
  std::string line = fmt::format("{}: {}", title_, done);
  if (total > 0) line += fmt::format(" of {}", total);
  if (done > 0 && done < total) {
    const double share = static_cast<double>(done) / static_cast<double>(total);
    line += fmt::format(" ({} %), {:.0f} s left", static_cast<int>(100 * share),
                        to_seconds(now - began_) * (1 / share - 1));
  }
  print(style_.rewrite ? fmt::format("\r{}{}", fitted(line, stream_), erase_to_line_end) : line + '\n');
  line_shown_ = style_.rewrite;
}

void TerminalProgress::step_ended(const ScenarioResult&, const StepResult&) { erase_line(); }

}  // namespace cellbench::reports
