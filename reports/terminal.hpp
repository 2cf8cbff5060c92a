#pragma once

#include <cstdio>
#include <string>

#include "hil_adapters/base/host_time.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

/// Shows warnings, and how far a long step has come: on a terminal as one rewritten line, elsewhere as
/// a plain line now and then.
class TerminalProgress final : public Observer {
 public:
  struct Style {
    bool rewrite;       ///< One line, drawn over itself.
    Duration delay;     ///< Wall time before a step's first line.
    Duration interval;  ///< Wall time between lines.
  };

  /// Picks the style by whether `stream` is a terminal.
  explicit TerminalProgress(std::FILE* stream = stderr);
  TerminalProgress(std::FILE* stream, Style style) : stream_(stream), style_(style) {}

  void step_began(const ScenarioResult& scenario, const StepResult& step) override;
  void warned(std::string_view message) override;
  void progressed(std::uint64_t done, std::uint64_t total) override;
  void step_ended(const ScenarioResult& scenario, const StepResult& step) override;

 private:
  void print(std::string_view text);
  void erase_line();

  std::FILE* stream_;
  Style style_;
  std::string title_;
  Instant began_;
  Instant next_line_;
  bool line_shown_ = false;
  std::size_t warnings_ = 0;
};

/// Whether `stream` is a terminal whose user has not set NO_COLOR.
bool wants_colour(std::FILE* stream);

/// The table of steps, the failures and the verdict, ending in a newline.
std::string format_summary(const RunResult& run, bool colour = false);

}  // namespace cellbench::reports
