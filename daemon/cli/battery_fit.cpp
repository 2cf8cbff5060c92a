#include <fmt/format.h>

#include "daemon/battery/fit/fit.hpp"
#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/battery_options.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::cli {
namespace {

std::vector<battery::Test> read_tests(const Arguments& arguments) {
  std::vector<battery::Test> tests;
  std::size_t rows_left = battery::fit_rows_max;
  for (const std::string& path : arguments.list("FILE")) {
    battery::SeriesReader reader = open_series(path, arguments);
    tests.push_back(battery::read_test(reader, std::filesystem::path(path).filename(), rows_left));
    show_notes(path, reader);
    rows_left -= tests.back().rows.size();
  }
  return tests;
}

int fit_to_files(const Arguments& arguments) {
  const std::filesystem::path out = arguments.text("--out");
  if (std::filesystem::exists(out) && !arguments.has("--overwrite")) {
    fail(errors::bad_usage, "{} exists. Name another file, or add --overwrite.", out.string());
  }
  const auto rated = arguments.quantity("--rated-capacity", engine::Dimension::charge, "Ah");
  const auto capacity = arguments.quantity("--capacity", engine::Dimension::charge, "Ah");
  const std::vector<battery::Test> tests = read_tests(arguments);
  battery::Fit fit = battery::fit_cell(tests, capacity);
  fit.cell.name = arguments.text("--name", out.empty() ? "fitted" : out.stem().string());
  fit.cell.rated_capacity_ah = rated.value_or(fit.cell.capacity_ah);
  fit.cell.source = "Fitted to";
  for (const battery::Test& test : tests) fit.cell.source += " " + test.name;

  const std::string text = battery::cell_to_yaml(fit.cell);
  try {
    battery::read_cell(engine::parse_document(text, "the fitted cell"));
  } catch (const Error& error) {
    fail(errors::fit_failed, "the data gives no usable cell ({}). Check the units and columns.",
         error.what());
  }
  for (const std::string& note : fit.notes) fmt::print(stderr, "{}\n", note);
  if (out.empty()) {
    fmt::print("{}", text);
  } else {
    write_file(out, text);
  }
  return 0;
}

}  // namespace

Command battery_fit() {
  return {
      .name = "fit",
      .summary = "Make a cell file from your own test data",
      .details =
          "Each file is one test that starts with a full, rested cell. Give a slow discharge (C/10 or less)\n"
          "and drive cycles or pulse tests down to empty, at each temperature that you care for.\n\n"
          "Example:  cellbench battery fit c20.csv us06_25c.csv us06_10c.csv --out my-cell.yaml",
      .options = with_column_options(
          {{"FILE", "", "The tests", true, true},
           {"--out", "FILE", "The cell file to write (default: standard output)"},
           {"--overwrite", "", "Replace that file if it exists"},
           {"--name", "NAME", "What reports call the cell"},
           {"--capacity", "CHARGE", "Such as '2.9 Ah' (default: the most that a test drew)"},
           {"--rated-capacity", "CHARGE", "The data sheet's, for the state of health"}}),
      .run = fit_to_files};
}

}  // namespace cellbench::cli
