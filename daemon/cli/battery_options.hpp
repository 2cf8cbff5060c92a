// What the `battery` commands share: the cell, and how a data file is read.
#pragma once

#include <string>
#include <vector>

#include "daemon/battery/data/series.hpp"
#include "daemon/cli/command.hpp"

namespace cellbench::cli {

inline const Option rated_option{"--rated", "CAPACITY", "The rated capacity, such as '2.9 Ah'", true};
inline const Option sheet_option{"--sheet", "NAME",
                                 "The sheet of an .xlsx file (default: the one with the data)"};
double rated_capacity_ah(const Arguments& arguments);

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
