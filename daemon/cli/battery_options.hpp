// What the `battery` commands share: the cell, and how a data file is read.
#pragma once

#include <string>
#include <vector>

#include "daemon/battery/data/series.hpp"
#include "daemon/cli/command.hpp"
#include "daemon/engine/files/quantity.hpp"

namespace cellbench::cli {

/// An option's value in `unit`, if it was given. Fails with `bad_usage`.
std::optional<double> quantity_option(const Arguments& arguments, const std::string& option,
                                      engine::Dimension dimension, std::string_view unit);

Option rated_option();
double rated_capacity_ah(const Arguments& arguments);

Option cell_option();
/// `first`, then the options that say which column is which.
std::vector<Option> with_column_options(std::vector<Option> first);

/// Opens a data file as those options say, and shows what was concluded of it.
battery::SeriesReader open_series(const std::string& path, const Arguments& arguments);
/// Shows, on standard error, the notes that have come up since.
void show_notes(const std::string& path, battery::SeriesReader& reader);
void show_note(const std::string& path, const std::string& note);

Command battery_estimate();
Command battery_detect();
Command battery_fit();
Command battery_health();
Command battery_network();

}  // namespace cellbench::cli
