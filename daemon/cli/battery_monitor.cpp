// `battery estimate` and `battery detect`: one pass of the monitor over a file.
#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cstdio>
#include <functional>

#include "daemon/battery/data/plausibility.hpp"
#include "daemon/battery/detect/monitor.hpp"
#include "daemon/battery/model/cell_file.hpp"
#include "daemon/cli/battery_options.hpp"

namespace cellbench::cli {
namespace {

constexpr const char* data_file_help =
    "FILE is CSV with time_s,current_a,voltage_v,temperature_c, positive on discharge, or a cycler's "
    "export,\n"
    "as text or .xlsx; - is standard input. Notes on how it was read go to standard error.\n";

/// Without an exponent or the noise of binary fractions. fmt is several times slower at this.
char* put_number(char* to, double value, int decimals) {
  constexpr std::size_t longest = 30;
  char* end = std::to_chars(to, to + longest, value, std::chars_format::fixed, decimals).ptr;
  while (end[-1] == '0') --end;
  return end[-1] == '.' ? end - 1 : end;
}

void print_estimate(double time, double soc) {
  constexpr int decimals = 6;
  std::array<char, 64> row;
  char* end = put_number(row.data(), time, decimals);
  *end++ = ',';
  end = put_number(end, soc, decimals);
  *end++ = '\n';
  std::fwrite(row.data(), 1, static_cast<std::size_t>(end - row.data()), stdout);
}

/// A pack's voltage gives no state of charge. To the detectors it is an overvoltage, which they must report.
enum class OnPack : std::uint8_t { refuse, note };

/// Prints `header`, shows `each(reading, assessment)` every row, and `at_end(path, monitor, reader)` the
/// whole. `on_partial`, if set, gets the alarms of rows that the model cannot use.
template <typename Each, typename AtEnd>
void monitor_file(const Arguments& arguments, OnPack on_pack, const char* header, const Each& each,
                  const AtEnd& at_end,
                  const std::function<void(const std::vector<battery::Alarm>&)>& on_partial = {}) {
  const std::string path = arguments.text("FILE");
  const battery::Cell cell = battery::load_cell(arguments.text("--cell"));
  battery::SeriesReader reader = open_series(path, arguments);
  const auto pack = battery::voltage_above_cell(cell, reader.usual_voltage());
  if (pack && on_pack == OnPack::refuse) fail(errors::bad_file, "{}: {}", path, *pack);
  for (const auto& doubt : {pack, battery::voltage_below_cell(cell, reader.usual_voltage())}) {
    if (doubt) show_note(path, *doubt);
  }
  battery::Monitor monitor(
      cell, {.has_temperature = reader.has_temperature(),
             .ambient = arguments.quantity("--ambient", engine::Dimension::temperature, "degC")});
  if (on_partial)
    reader.on_partial([&](const battery::PartialReading& partial) { on_partial(monitor.check(partial)); });
  std::puts(header);
  while (const std::optional<battery::Reading> reading = reader.next())
    each(*reading, monitor.update(*reading));
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    fail(errors::write_failed, "cannot write to standard output. Check the free space.");
  }
  show_notes(path, reader);
  if (const auto doubt = battery::charge_against_cell(cell, reader.largest_flow())) show_note(path, *doubt);
  if (monitor.gaps() > 0) {
    show_note(path, fmt::format("{} gap(s) in time, after which the estimate had to settle again.",
                                monitor.gaps()));
  }
  at_end(path, monitor, reader);
}

int estimate_file(const Arguments& arguments) {
  monitor_file(
      arguments, OnPack::refuse, "time_s,soc",
      [](const battery::Reading& reading, const battery::Assessment& now) {
        print_estimate(reading.time, now.estimate.soc);
      },
      [](const std::string& path, const battery::Monitor& monitor, const battery::SeriesReader&) {
        if (const auto why = monitor.outside_fit())
          show_note(path, *why + ", so the estimate may be points off.");
      });
  return 0;
}

int detect_in_file(const Arguments& arguments) {
  bool alarmed = false;
  bool contradicted = false;
  const auto print_alarms = [&](const std::vector<battery::Alarm>& alarms) {
    for (const battery::Alarm& alarm : alarms) {
      fmt::print("{:.15g},{},{:.4g},{:.4g},{}\n", alarm.time, to_string(alarm.detector), alarm.value,
                 alarm.limit, unit_of(alarm.detector));
      alarmed = true;
      contradicted = contradicted || suggests_tampering(alarm.detector);
    }
  };
  monitor_file(
      arguments, OnPack::note, "time_s,detector,value,limit,unit",
      [&](const battery::Reading&, const battery::Assessment& now) { print_alarms(now.alarms); },
      [&](const std::string& path, const battery::Monitor& monitor, const battery::SeriesReader& reader) {
        if (!alarmed) reader.require_coverage();
        if (monitor.saw_long_charge()) {
          show_note(path,
                    "a long charge is outside the cell's fitted range; voltage and charge were not checked "
                    "during it.");
        }
        if (!monitor.knows_ambient()) {
          show_note(path, "the data starts under load, so the thermal check needs --ambient, and is off.");
        }
        if (const auto why = monitor.outside_fit()) {
          show_note(
              path,
              *why + ". Only the safe operating area was checked. `battery fit` makes a cell for this data.");
        } else if (monitor.armed_seconds() == 0) {
          show_note(path,
                    "the data is too short or too sparse, or the cell too empty, for the detectors. Only the "
                    "safe operating area was checked.");
        } else if (contradicted) {
          show_note(path,
                    "the values contradict the cell's model. A cell that has aged since it was fitted does "
                    "that too.");
        }
      },
      print_alarms);
  return alarmed ? 1 : 0;
}

std::vector<Option> monitor_options() {
  return with_column_options(
      {{"FILE", "", "The data", true},
       {"--cell", "NAME|FILE",
        fmt::format("A cell file, or one of: {}", fmt::join(battery::cell_names(), ", ")), true},
       {"--ambient", "TEMPERATURE", "Such as '25 degC' (default: the rested cell's own)"}});
}

}  // namespace

Command battery_estimate() {
  return {.name = "estimate",
          .summary = "Print time_s,soc for every row: the state of charge as a fraction",
          .details = data_file_help,
          .options = monitor_options(),
          .run = estimate_file};
}

Command battery_detect() {
  return {.name = "detect",
          .summary = "Print a row for each sign of forged values or unsafe operation",
          .details = std::string(data_file_help) + "Exit status 1 means that there was an alarm.",
          .options = monitor_options(),
          .run = detect_in_file};
}

}  // namespace cellbench::cli
