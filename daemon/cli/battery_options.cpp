#include "daemon/cli/battery_options.hpp"

#include <fmt/format.h>

namespace cellbench::cli {

double rated_capacity_ah(const Arguments& arguments) {
  const double rated = arguments.quantity("--rated", engine::Dimension::charge, "Ah").value_or(0);
  if (rated <= 0) fail(errors::bad_usage, "--rated must be above 0 Ah.");
  return rated;
}

std::vector<Option> with_column_options(std::vector<Option> first) {
  for (const battery::Role role : battery::all_roles) {
    first.push_back({fmt::format("--{}", to_string(role)), "COLUMN",
                     fmt::format("The column of the {}, as 'NAME' or 'NAME [UNIT]'", to_string(role))});
  }
  first.push_back({"--discharge", "positive|negative", "The sign of the current on discharge"});
  first.push_back({"--dates", "day-first|month-first", "The order in a date such as 03/04/2025"});
  first.push_back({"--series", "N", "The voltage is that of N cells in series, and is divided by N"});
  first.push_back(sheet_option);
  return first;
}

battery::SeriesReader open_series(const std::string& path, const Arguments& arguments) {
  battery::Hints hints;
  for (const battery::Role role : battery::all_roles) {
    hints.columns[static_cast<std::size_t>(role)] = arguments.text(fmt::format("--{}", to_string(role)));
  }
  if (arguments.has("--discharge")) {
    const std::string sign = arguments.text("--discharge");
    if (sign != "positive" && sign != "negative") {
      fail(errors::bad_usage, "--discharge takes positive or negative, not '{}'", sign);
    }
    hints.discharge_sign = sign == "positive" ? 1 : -1;
  }
  if (arguments.has("--dates")) {
    const std::string order = arguments.text("--dates");
    if (order != "day-first" && order != "month-first") {
      fail(errors::bad_usage, "--dates takes day-first or month-first, not '{}'", order);
    }
    hints.date_order = order == "day-first" ? battery::DateOrder::day_first : battery::DateOrder::month_first;
  }
  constexpr int series_max = 1000;
  hints.cells_in_series = arguments.integer("--series", 1, 1, series_max);
  hints.sheet = arguments.text("--sheet");
  battery::SeriesReader reader(battery::bytes_of_file(path), path, hints);
  show_notes(path, reader);
  return reader;
}

void show_notes(const std::string& path, battery::SeriesReader& reader) {
  for (const std::string& note : reader.take_notes()) show_note(path, note);
}

void show_note(const std::string& path, const std::string& note) {
  fmt::print(stderr, "{}: note: {}\n", path, note);
}

}  // namespace cellbench::cli
