// `battery health`: the second-life verdict from a table of capacities.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "daemon/battery/data/fields.hpp"
#include "daemon/battery/data/table.hpp"
#include "daemon/battery/health/health.hpp"
#include "daemon/cli/battery_options.hpp"

namespace cellbench::cli {
namespace {

/// These headings are plain words, from the best to the worst. A bare "ID" or "Name" may be a test's.
constexpr std::string_view cell_headings =
    "cell cellid cellname cellno cellnr cellnum cellnumber cellindex celllabel cellserial cellserialnumber "
    "cellsn "
    "serial serialnumber serialno serialnr serialnum sn barcode battery batteryid batteryname batteryno "
    "batterynumber sample sampleid samplename dut dutid zelle seriennummer";
constexpr std::string_view cycle_headings =
    "cycle cyclenumber cycleno cyclenr cyclenum cycleindex cycleid cyclecount cycles cyc totalcycle zyklus";

/// Names that differ only in their blanks, or in signs that cannot be seen, are one cell's.
std::string visible_name(std::string name) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  for (std::size_t at = name.find(no_break_space); at != std::string::npos;
       at = name.find(no_break_space, at))
    name.replace(at, no_break_space.size(), " ");
  std::ranges::replace_if(name, [](unsigned char c) { return c < ' '; }, ' ');
  battery::Fields words;
  battery::split_fields(name, ' ', words);
  return fmt::format("{}", fmt::join(words, " "));
}

/// A column that is passed over may be the one that tells cells or cycles apart.
void note_other_columns(const std::string& path, const battery::Table& table, std::string_view cell,
                        std::string_view cycle) {
  const std::vector<std::string> others =
      table.other_columns(std::array<std::string_view, 3>{"capacity_ah", cell, cycle});
  if (others.empty()) return;
  show_note(path, fmt::format(
                      "passed over the column(s) {}.{}{}", fmt::join(others, ", "),
                      cell.empty() ? " All rows count as one cell's, unless a column is named 'cell'." : "",
                      cycle.empty() ? " Rows count in their order, unless a column is named 'cycle'." : ""));
}

int print_health(const Arguments& arguments) {
  const double rated = rated_capacity_ah(arguments);
  battery::HealthLimits limits;
  for (const auto& [option, limit] : {std::pair("--second-life-below", &limits.second_life_below),
                                      std::pair("--reject-below", &limits.reject_below)}) {
    *limit = arguments.quantity(option, engine::Dimension::ratio, "%").value_or(*limit);
  }

  const std::string path = arguments.text("FILE");
  constexpr std::array<std::string_view, 1> required{"capacity_ah"};
  const battery::Table table(battery::bytes_of_file(path), path, required, arguments.text("--sheet"),
                             cell_headings);
  for (const std::string& note : table.notes()) show_note(path, note);
  const std::string_view cell_column = table.first_of(cell_headings);
  const std::string_view cycle_column = table.first_of(cycle_headings);
  note_other_columns(path, table, cell_column, cycle_column);
  std::map<std::string, std::map<double, double>> cells;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::string cell = cell_column.empty() ? path : visible_name(table.text(row, cell_column));
    if (battery::is_one_of(battery::plain_word(cell), "total sum average mean") && !cell_column.empty()) {
      show_note(path, fmt::format("passed over the row '{}', which is no cell's.", cell));
      continue;
    }
    if (!cells.empty() && cell.empty() != cells.contains(""))
      table.refuse(row, "some rows name their cell and some do not. Fill the column 'cell' in every row.");
    const double capacity = table.number(row, "capacity_ah");
    if (capacity < 0) table.refuse(row, "a capacity cannot be negative.");
    const double cycle = cycle_column.empty() ? static_cast<double>(row) : table.number(row, cycle_column);
    if (!cells[cell].emplace(cycle, 100 * capacity / rated).second) {
      table.refuse(row, "this cycle comes twice. Tell cells apart in a column named 'cell'.");
    }
  }
  if (cells.empty()) table.refuse(0, "the table has no row of a cell.");

  bool rejected = false;
  for (const auto& [name, cycles] : cells) {
    battery::History history;
    for (const auto& [cycle, percent] : cycles) history.capacities.push_back(percent);
    const battery::Health health = battery::assess_health(history, limits);
    fmt::print("{}: {}. {}\n", name, to_string(health.fitness), fmt::join(health.reasons, " "));
    rejected = rejected || health.fitness == battery::Fitness::reject;
  }
  return rejected ? 1 : 0;
}

}  // namespace

Command battery_health() {
  return {.name = "health",
          .summary = "Judge cells by their capacity: vehicle use, second life or reject",
          .details =
              "FILE is CSV or .xlsx with a row for each full discharge: capacity_ah, and optionally cell and "
              "cycle.\n"
              "Exit status 1 means that a cell was rejected.",
          .options = {{"FILE", "", "The capacities", true},
                      rated_option,
                      sheet_option,
                      {"--second-life-below", "PERCENT", "Default: 80 %"},
                      {"--reject-below", "PERCENT", "Default: 70 %"}},
          .run = print_health};
}

}  // namespace cellbench::cli
