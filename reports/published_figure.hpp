#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellbench::reports {

struct Publication {
  int number;  ///< As cited in tables: [1].
  std::string_view citation;
};

struct PublishedFigure {
  std::string_view key;  ///< What a step calls it in `published_fact`.
  double value;
  std::optional<double> spread;  ///< The ± that the publication gives.
  std::string_view unit;
  std::string_view metric;  ///< What it stands beside, unless the step says otherwise.
  const Publication* publication;
  std::string_view place;
  bool reproduces = true;  ///< False if the publication's own model or data give something else.
};

struct Reference {
  const PublishedFigure* figure;
  std::string metric;  ///< One of the step's, or "duration".

  bool operator==(const Reference&) const = default;
  bool per_sample() const { return metric == "sample_time"; }
  /// Whether the figure is in ms, and for the whole step or for each of its samples.
  bool is_step_time() const { return figure->unit == "ms" && (metric == "duration" || per_sample()); }
};

}  // namespace cellbench::reports
