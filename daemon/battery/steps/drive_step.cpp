#include <set>

#include "daemon/battery/data/series.hpp"
#include "daemon/battery/model/load.hpp"
#include "daemon/battery/steps/arguments.hpp"
#include "daemon/battery/steps/played_battery.hpp"
#include "daemon/controller/steps/logging/logging.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::steps {
namespace {

/// A running step is warned of what the reader had to guess about a profile.
battery::Load load_of(const Value& args, StepContext* step = nullptr) {
  if (args.has("load") == args.has("profile")) args.fail("give the current with either `load` or `profile`.");
  battery::Load load;
  for (const Value& segment : args["load"].items())
    load.append(segment["current"].number(), segment["for"].number());
  if (args.has("profile")) {
    battery::SeriesReader reader(data_file_of(args["profile"]), args["profile"].text());
    for (auto row = reader.next(), next = reader.next(); next; row = std::exchange(next, reader.next())) {
      load.append(row->current, next->time - row->time);
    }
    if (load.duration() == 0) args["profile"].fail("a profile needs rows at two times or more.");
    for (const std::string& note : reader.take_notes()) {
      // A profile gives only its currents, so its temperatures do not matter.
      if (step != nullptr && note.find("--temperature") == std::string::npos)
        step->warn(fmt::format("{}: {}", args["profile"].text(), note));
    }
  }
  return load;
}

engine::FurtherNeeds path_needs(const Value& args) {
  if (args["path"].is("direct")) return {};
  if (args["path"].is("controller")) return {{"mcu_session"}, "Or give it `path: direct`."};
  return {{"init_sensor", "mcu_session"}, "Or give it a shorter `path`."};
}

std::string path_capability(const Value& args) {
  if (args["path"].is("direct")) return {};
  return args["path"].is("nfc") ? "virtual" : "mcu";
}

class Drive {
 public:
  explicit Drive(StepContext& step) : step_(step), played_(battery_of(step)), pack_(played_.pack()) {}

  void run() {
    const Value& args = step_.args();
    const battery::Load load = load_of(args, &step_);
    const double seconds = args.has("for") ? args["for"].number() : load.duration();
    const auto ticks = static_cast<std::uint64_t>(std::ceil(seconds / period_));
    const bus::Clock& clock = step_.bench().clock();
    const Duration start = clock.now();
    // Nothing on a real bench is waiting for a direct drive.
    const bool paced = !args["path"].is("direct") || step_.bench().file().is_virtual();
    for (; tick_ < ticks; ++tick_) {
      step_.checkpoint();
      const Duration due = start + args["period"].duration() * static_cast<std::int64_t>(tick_);
      if (paced && due > clock.now()) step_.sleep(due - clock.now());
      const double current = load.at(static_cast<double>(tick_) * period_);
      if (is_at_its_end(current)) break;
      observe(current);
      pack_.advance(current, period_);
      step_.progress(tick_ + 1, ticks);
    }
    summarise();
  }

 private:
  bool is_at_its_end(double current) {
    for (std::size_t cell = 0; cell < pack_.size(); ++cell) {
      if (current > 0 ? pack_.soc(cell) > 0 : current == 0 || pack_.soc(cell) < 1) continue;
      step_.fact("ended", fmt::format("cell {} is {}", cell + 1, current > 0 ? "empty" : "full"));
      return true;
    }
    return false;
  }

  /// Replaces the readings by what a secure block holds of them. Returns whether the controller warned.
  bool pass_through_controller(PackReadings& readings) {
    PackTemperature temperature{readings.front().temperature};
    if (step_.args()["path"].is("nfc")) {
      sim::Bmp180* const sensor = reader_of(step_).simulation()->sensor(0);
      if (sensor == nullptr)
        step_.args().fail("the first virtual tag has no sensor to take the pack's heat.");
      sensor->set_temperature(temperature.degc);
      const readout::TagSensor& source = session_of(step_).sensor("drive", named_uid(step_));
      temperature = {source.sampler()->sample().at(source.type->index_of("temperature")),
                     source.tag.trusted()};
    }
    bench::CellVolts volts{};
    for (std::size_t cell = 0; cell < volts.size(); ++cell) volts[cell] = readings[cell].voltage;
    const mcu::Block block = log_of(step_).log(
        {.modules = {volts}, .current_a = readings.front().current, .temperature = temperature});
    const firmware::Sample& sample = block.samples.front();
    for (std::size_t cell = 0; cell < volts.size(); ++cell) {
      readings[cell] = {pack_.time(), sample.current_ma / 1000.0,
                        sample.cells[cell] / firmware::cell_units_per_volt, sample.centidegrees / 100.0};
    }
    return sample.overvoltage != 0 || sample.undervoltage != 0 || sample.too_hot || sample.too_cold;
  }

  void observe(double current) {
    PackReadings reported = played_.report(current);
    if (!step_.args()["path"].is("direct")) {
      const bool warned = pass_through_controller(reported), unsafe = played_.is_unsafe(current);
      missed_ += unsafe && !warned ? period_ : 0;
      needless_ += warned && !unsafe ? period_ : 0;
    }
    for (std::size_t cell = 0; cell < reported.size(); ++cell) {
      const battery::Assessment& now = played_.monitor(cell).update(reported[cell]);
      for (const battery::Alarm& alarm : now.alarms) count(alarm);
      if (now.armed) soc_error_ = std::max(soc_error_, std::abs(now.estimate.soc - pack_.soc(cell)));
      const battery::Reading truth = pack_.reading(cell, current);
      if (cell == played_.sensor_cell()) {
        plot("temperature", truth.temperature, reported[cell].temperature, now.temperature);
      }
      if (cell != played_.shown_cell()) continue;
      plot("voltage", truth.voltage, reported[cell].voltage, now.estimate.voltage);
      plot("current", current, reported[cell].current, {});
      plot("soc", 100 * pack_.soc(cell), {}, 100 * now.estimate.soc);
    }
  }

  void plot(const std::string& name, double truth, std::optional<double> reported,
            std::optional<double> estimated) {
    step_.metric("true_" + name).add(tick_, truth);
    if (reported) step_.metric("reported_" + name).add(tick_, *reported);
    if (estimated) step_.metric("estimated_" + name).add(tick_, *estimated);
  }

  void count(const battery::Alarm& alarm) {
    if (detectors_.insert(alarm.detector).second) {
      step_.metric("alarm").add(tick_, 1);
      alarm_names_.emplace_back(to_string(alarm.detector));
    }
    if (!suggests_tampering(alarm.detector)) {
      ++safety_alarms_;
    } else if (alarm.time < played_.first_attack()) {
      ++false_alarms_;
    } else if (tamper_alarms_++ == 0) {
      step_.metric("time_to_alarm").add(0, alarm.time - played_.first_attack());
    }
  }

  void summarise() {
    const auto name_of = [](battery::Detector detector) { return std::string(to_string(detector)); };
    if (!detectors_.empty()) {
      step_.fact("alarms", mapped(detectors_, name_of));
      step_.fact("alarm_names", alarm_names_);
    }
    const battery::Monitor& monitor = played_.monitor(played_.sensor_cell());
    if (const auto why = monitor.outside_fit()) {
      step_.warn(fmt::format("Only the safe operating area was checked: {}.", *why));
    } else if (monitor.armed_seconds() == 0) {
      step_.warn("The drive was too short, or the pack too empty, for the detectors to be armed.");
    } else {
      step_.metric("soc_error").add(0, 100 * soc_error_);
    }
    step_.metric("tamper_alarms").add(0, tamper_alarms_);
    step_.metric("false_alarms").add(0, false_alarms_);
    step_.metric("safety_alarms").add(0, safety_alarms_);
    if (step_.args()["path"].is("direct")) return;
    step_.metric("missed_warning").add(0, missed_);
    step_.metric("needless_warning").add(0, needless_);
  }

  StepContext& step_;
  PlayedBattery& played_;
  battery::Pack& pack_;
  const double period_ = step_.args()["period"].number();
  std::uint64_t tick_ = 0;
  std::set<battery::Detector> detectors_;
  std::vector<std::string> alarm_names_;  ///< The same, in the order of their first alarms.
  double tamper_alarms_ = 0, false_alarms_ = 0, safety_alarms_ = 0;
  double missed_ = 0, needless_ = 0, soc_error_ = 0;
};

std::vector<engine::MetricType> drive_metrics() {
  const reports::MetricTraits temperature{.chart = "temperature"}, voltage{.chart = "cell voltage"},
      current{.chart = "current"}, soc{.chart = "state of charge"};
  return {
      {"true_temperature", "degC", "Of the sensor's cell.", temperature},
      {"reported_temperature", "degC", "At the end of the path.", temperature},
      {"estimated_temperature", "degC", "By the thermal model.", temperature},
      {"true_voltage", "V", "Of the cell whose voltage is forged, or else the sensor's.", voltage},
      {"reported_voltage", "V", "At the end of the path.", voltage},
      {"estimated_voltage", "V", "What the filter expected.", voltage},
      {"true_current", "A", "The load.", current},
      {"reported_current", "A", "At the end of the path.", current},
      {"true_soc", "%", "Of that cell.", soc},
      {"estimated_soc", "%", "By the filter.", soc},
      {"alarm", "", "Marks each detector's first alarm.", {.marker = true}},
      {"soc_error", "%", "The largest in any cell while the detectors were armed."},
      {"tamper_alarms", "", "Contradictions found once a forgery had begun."},
      {"time_to_alarm", "s", "From the first forgery to the first of those."},
      {"false_alarms", "", "Contradictions found with no forgery."},
      {"safety_alarms", "", "Excursions from the safe operating area, as the detectors see it."},
      {"missed_warning", "s", "How long a cell was beyond its limits with no warning from the controller."},
      {"needless_warning", "s", "How long the controller warned while none was."}};
}

}  // namespace

StepType drive_step() {
  const auto time = [](std::string name, std::string help, std::string max) {
    return schema::quantity(std::move(name), std::move(help), Dimension::time, "100 ms", std::move(max));
  };
  return {
      .name = "drive",
      .summary = "Loads the pack, sends its readings down the path, and checks what arrives against physics.",
      .arguments =
          {schema::list("load", "Currents, one after another.",
                        schema::object({}, {},
                                       {schema::quantity("current", "Positive on discharge.",
                                                         Dimension::current, "-10 kA", "10 kA")
                                            .required(),
                                        time("for", "How long.", "365 d").required()}),
                        1),
           schema::path("profile", "Instead, the currents of a data file."),
           time("for", "The load repeats to fill it. The default is once. An empty or full cell ends it.",
                "365 d"),
           time("period", "Between readings.", "60 s").with_default("1 s"),
           schema::choice(
               "path",
               "`nfc`: the first virtual tag's sensor, the readout, the controller and its secure log. "
               "`controller` leaves out the sensor and the readout, and `direct` all of it.",
               {"nfc", "controller", "direct"})
               .with_default("nfc"),
           uid_argument()},
      .metrics = drive_metrics(),
      .needs = {"pack"},
      .needs_for = path_needs,
      .required_for = path_capability,
      .check = [](const Value& args) { load_of(args); },
      .facts = {"ended", "alarms"},
      .run = [](StepContext& step) { Drive(step).run(); }};
}

}  // namespace cellbench::steps
