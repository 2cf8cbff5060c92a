// Figures that others measured on real hardware, to show beside ours. They feed no model.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reports/published_figure.hpp"
#include "reports/results.hpp"

namespace cellbench::reports {

/// The figures for the same work as `step` did; none if it broke off. Unknown keys are left out.
std::vector<Reference> references_of(const StepResult& step);
/// The first of them that is a step's time.
std::optional<Reference> published_time(const StepResult& step);

/// "27.2 ± 0.54 ms".
std::string to_string(const PublishedFigure& figure);
/// The publication and the place in it.
std::string citation_of(const PublishedFigure& figure);

/// This is said of real devices on the virtual bench's clock.
inline constexpr std::string_view simulated_clock_notice =
    "The bench's clock is simulated, as its reader is virtual, so the run counts as virtual.";

/// One sentence on what the times from `source` are.
std::string_view source_notice(Source source, bool simulated_time = true);
/// The same for a whole run, which may mix sources.
std::string source_notice(const RunResult& run);

inline constexpr std::string_view published_notice =
    "Published times were measured on other hardware, with an S32K144 driving the reader.";

/// Numbers the publications that a report cites.
class Bibliography {
 public:
  /// "27.2 ± 0.54 ms [1]".
  std::string cite(const PublishedFigure& figure);
  /// "[1] Authors: title", for each one cited.
  std::vector<std::string> entries() const;

 private:
  std::vector<const Publication*> cited_;
};

}  // namespace cellbench::reports
