// `battery network train` and `battery network score`.
#include <fmt/format.h>

#include "daemon/battery/network/network.hpp"
#include "daemon/cli/battery_options.hpp"
#include "hil_adapters/base/files.hpp"

namespace cellbench::cli {
namespace {

constexpr const char* discharge_file_help =
    "FILE is CSV with a row for each whole discharge: cycle, avg_voltage_v, discharge_current_a,\n"
    "end_voltage_v, avg_temperature_c, elapsed_h_mm (9.21 is 9 h 21 min), start_day, start_month, "
    "start_year\n"
    "and soc_percent, the delivered share of the rated capacity.\n";

battery::Discharges discharges_in(const Arguments& arguments) {
  battery::Discharges all;
  for (const std::string& path : arguments.list("FILE")) {
    const battery::Discharges rows = battery::read_discharges(battery::bytes_of_file(path), path);
    all.insert(all.end(), rows.begin(), rows.end());
  }
  return all;
}

double network_error(const battery::Network& network, const battery::Discharges& rows) {
  return mean_percentage_error(rows, [&](const battery::Discharge& row) { return network.predict(row); });
}

int train_and_save(const Arguments& arguments) {
  const std::string out = arguments.text("--out");
  if (std::error_code ignored; std::filesystem::exists(out, ignored)) {
    fail(errors::bad_usage, "{} exists. Remove it, or name another file.", out);
  }
  const battery::Discharges rows = discharges_in(arguments);
  SeededRandom random(arguments.integer("--seed", 1), "network");
  battery::Training training;
  training.epochs = arguments.integer("--epochs", training.epochs, 1, 1'000'000);
  const battery::Network network = battery::train_network(rows, training, random);
  write_file(out, battery::network_to_yaml(network));
  fmt::print("Wrote {}. Mean error on its {} training rows: {:.2f} %.\n", out, rows.size(),
             network_error(network, rows));
  return 0;
}

int score_discharges(const Arguments& arguments) {
  const battery::Network network = battery::read_network(engine::load_document(arguments.text("--network")));
  const double rated = rated_capacity_ah(arguments);
  const battery::Discharges rows = discharges_in(arguments);
  const auto count = [&](const battery::Discharge& row) { return row.counted_percent(rated); };
  std::size_t flagged = 0;
  fmt::print("cycle,recorded,network,counted,flagged\n");
  for (const battery::Discharge& row : rows) {
    const bool off = std::abs(row.percent - count(row)) > battery::counting_limit;
    flagged += off ? 1 : 0;
    fmt::print("{:g},{:g},{:.2f},{:.2f},{:d}\n", row.inputs.front(), row.percent, network.predict(row),
               count(row), off);
  }
  fmt::print(stderr, "Mean error: network {:.2f} %, counting {:.2f} %. Counting flags {} of {} rows.\n",
             network_error(network, rows), mean_percentage_error(rows, count), flagged, rows.size());
  return flagged > 0 ? 1 : 0;
}

}  // namespace

Command battery_network() {
  const Option files{.name = "FILE", .help = "Tables of discharges", .required = true, .repeats = true};
  return {.name = "network",
          .summary = "The 9-7-1 network that predicts a discharge's delivered capacity",
          .subcommands = {{.name = "train",
                           .summary = "Train a network and save it",
                           .details = discharge_file_help,
                           .options = {files,
                                       {"--out", "FILE", "The network file to write", true},
                                       {"--epochs", "N", "Passes over the rows (default: 5000)"},
                                       {"--seed", "N", "For the first weights (default: 1)"}},
                           .run = train_and_save},
                          {.name = "score",
                           .summary = "Print each row's recorded, predicted and counted capacity",
                           .details = std::string(discharge_file_help) +
                                      "Exit status 1 means that counting contradicts a row.",
                           .options = {files, {"--network", "FILE", "From `train`", true}, rated_option},
                           .run = score_discharges}}};
}

}  // namespace cellbench::cli
