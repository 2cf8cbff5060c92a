// Charts as inline SVG, and a page to put them in. All text given to a chart is escaped.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "reports/html/axis.hpp"
#include "reports/html/decimator.hpp"

namespace cellbench::reports::html {

struct Series {
  std::string name;
  std::vector<Point> points;  ///< In the order of x. Put a long series through a Decimator first.
  std::vector<Point> failed;  ///< These get a cross.
};

/// A dashed line at a value. One that is far from the data is only named, so that it cannot flatten them.
struct Threshold {
  std::string name;
  double value = 0;
};

struct Chart {
  std::string kind;  ///< A CSS class.
  std::string title;
  std::string x_label;
  std::vector<Series> series;
  std::vector<Series> markers;  ///< Upright lines at each point's x.
  std::vector<Threshold> thresholds;
  std::vector<Tick> x_ticks;  ///< In place of round numbers: for words or dates.
  bool logarithmic_x = false;
  bool from_zero = false;  ///< The y axis includes 0.
};

/// A `<figure>`; empty if there is no point.
std::string line_chart(const Chart& chart);
/// `counts` are of equal bins from `low` to `high`.
std::string histogram_chart(const Chart& chart, const std::vector<std::uint64_t>& counts, double low,
                            double high);

/// A whole document that styles the charts, and may load and run nothing. `body` is HTML.
std::string page(std::string_view title, std::string_view body);

}  // namespace cellbench::reports::html
