#include "daemon/battery/data/cyclers.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "daemon/battery/data/columns.hpp"
#include "hil_adapters/base/ranges.hpp"
#include "hil_adapters/base/text.hpp"

namespace cellbench::battery {
namespace {

constexpr Cycler own_format{.name = "", .discharge_sign = 1};

/// The first make that fits is taken, so Neware, which shares Arbin's marks, comes before it.
constexpr std::array cyclers{
    Cycler{
        .name = "Neware",
        .marks = {"datapoint steptype", "datapoint totaltime", "datapoint cumulativetime",
                  "recordid realtime", "jump relativetime"},
        .columns = {"totaltime cumulativetime testtime time relativetime", "current cur", "voltage vol", "t"},
        .step_times = "time relativetime",
        .habit = Cycler::Habit::indented_records},
    Cycler{
        .name = "Arbin",
        .marks = {"datapoint stepindex", "datapoint stepid", "testtime steptime stepindex cycleindex dvdt"},
        .columns = {"testtime", "current", "voltage", "auxtemperature"}},
    Cycler{.name = "Basytec",
           .marks = {"dataset line command"},
           .columns = {"time", "i", "u", "t"},
           .units = {"", "A", "V", "degC"}},
    Cycler{.name = "BioLogic",
           .marks = {"times ecellv ima", "times ewev ima"},
           .columns = {"time", "i", "ecell ewe", "temperature"}},
    Cycler{.name = "Digatron",
           .marks = {"progtime cyclelevel", "progtime ahaccu"},
           .columns = {"progtime", "current", "voltage", "logtemp"}},
    Cycler{.name = "Gamry",
           .marks = {"pt t vf im"},
           .columns = {"t", "im", "vf", "temp"},
           .habit = Cycler::Habit::indented_records},
    Cycler{.name = "Maccor",
           .marks = {"rec state", "rec md", "rec dpttime", "cyc state es"},
           .columns = {"testtime test", "current amps mamps", "voltage volts mvolts", "logtemp"},
           .units = {"", "A", "V", "degC"},
           .habit = Cycler::Habit::loose_labels},
    Cycler{.name = "Novonix",
           .marks = {"runtime potential steptype", "runtime potential cyclenumber"},
           .columns = {"runtime", "current", "potential", "temperature"},
           .units = {"h", "A", "V", "degC"}},
    Cycler{.name = "PEC",
           .marks = {"totaltime reasoncode"},
           .columns = {"totaltime", "current", "voltage", "cellsurfacetemperature"}},
    Cycler{.name = "NASA",
           .marks = {"voltagemeasured currentmeasured"},
           .columns = {"time", "currentmeasured", "voltagemeasured", "temperaturemeasured"}},
    Cycler{.name = "Landt",
           .marks = {"channelindex testtime stepname", "record testtime specap"},
           .columns = {"testtime", "current", "voltage", "auxtemp"}},
    Cycler{.name = "Battery Archive",
           .marks = {"testtime cycleindex environmenttemperature celltemperature"},
           .columns = {"testtime", "current", "voltage", "celltemperature"}},
    Cycler{.name = "the Battery Data Format",
           .marks = {"testtimesecond voltagevolt currentampere",
                     "testtimemillisecond voltagevolt currentampere", "testtime/ voltage/ current/"},
           .columns = {"testtime", "current", "voltage", "surfacetemperature"}},
};

/// Returns each heading whole and without its unit. One such as "Voltage / V" also gives "voltage/".
std::set<std::string, std::less<>> marks_in(const Fields& headings) {
  std::set<std::string, std::less<>> marks;
  for (const std::string_view heading : headings) {
    marks.insert(plain_word(heading));
    const std::string name = read_heading(heading, Role::time).name;
    marks.insert(name);
    if (heading.find(" / ") != std::string_view::npos) marks.insert(name + '/');
  }
  return marks;
}

}  // namespace

const Cycler* recognise_cycler(const Fields& headings) {
  const auto marks = marks_in(headings);
  const auto has_all = [&](std::string_view names) {
    return !names.empty() && std::ranges::all_of(split(names, ' '),
                                                 [&](std::string_view name) { return marks.contains(name); });
  };
  // "Current (A)" is not ours, though its letters are the same.
  const auto is_our_current = [](std::string_view heading) {
    return plain_word(heading) == "currenta" && heading.find_first_of("([/") == std::string_view::npos;
  };
  if (has_all("times voltagev") && std::ranges::any_of(headings, is_our_current)) return &own_format;
  return find_where(cyclers,
                    [&](const Cycler& cycler) { return std::ranges::any_of(cycler.marks, has_all); });
}

}  // namespace cellbench::battery
