// What a step declares, and what it may use while it runs.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "reports/events.hpp"

namespace cellbench::bench {
class Bench;
}

namespace cellbench::engine {

/// `StepType::metrics_for` gives this as a unit that only a bench file can tell.
inline constexpr const char* unknown_unit = "?";

struct MetricType {
  std::string name;
  std::string unit;  ///< "ms", "degC", "B/s". Empty, or one that has no Dimension, for a plain number.
  std::string help;
  reports::MetricTraits traits;  ///< As in `{.wall_clock = true}` or `{.chart = "state of charge"}`.
};

/// Where a step puts the values of one metric.
class Metric {
 public:
  virtual ~Metric() = default;
  /// `value` is in the declared unit, and is stamped with the bench's time. It is also marked untrusted
  /// while a device says so.
  virtual void add(std::uint64_t iteration, double value, reports::Quality quality = {}) = 0;
};

class StepContext {
 public:
  virtual ~StepContext() = default;

  /// Read a file that a `schema::path` names with Value::content, here and in StepType::check. Never open it
  /// yourself: the scenario may have come from another host, with its files in a bundle.
  virtual const Value& args() const = 0;
  virtual bench::Bench& bench() = 0;
  /// Opens the device with this interface that the argument `device` names, or else the one that fits. Fails
  /// with `not_on_bench`. The step's samples carry the name of the first device that it asked for.
  template <typename Interface>
  Interface& device() {
    return dynamic_cast<Interface&>(*devices(Interface::interface, false).front());
  }
  /// Gives the device that is named, or else each one with the interface, which may be none.
  template <typename Interface>
  std::vector<Interface*> every_device() {
    std::vector<Interface*> all;
    for (bench::Device* each : devices(Interface::interface, true))
      all.push_back(&dynamic_cast<Interface&>(*each));
    return all;
  }
  /// The samples that follow carry this UID.
  virtual void set_tag(const std::string& uid) = 0;
  /// Tells how the step went for that tag, if it has several. An error fails the step without ending it. It
  /// is thrown instead if the step has another attempt.
  virtual void end_tag(const std::optional<Error>& error, const std::string& skip_reason) = 0;
  /// One that the step declared. Ask once, outside the loop; it lasts as long as the step.
  virtual Metric& metric(std::string_view name) = 0;
  /// Records a value that a device gave in the background, at `time` on the bench's clock.
  virtual void add_background(const bench::DeviceEntry& device, std::string_view metric, Duration time,
                              double value, reports::Quality quality) = 0;
  /// These tell the step's name, and how many iterations it has recorded.
  virtual const std::string& name() const = 0;
  virtual std::uint64_t iterations() const = 0;
  /// Something found out, such as a UID. A further repeat or attempt withdraws what it does not state again.
  virtual void fact(const std::string& name, reports::FactValue value) = 0;
  /// Returns once all that was recorded is on disk: for a device's old state, before it is changed. The facts
  /// stated so far are then never withdrawn.
  virtual void sync() = 0;
  /// Ends the step as skipped, for work that turns out to be impossible here. The scenario goes on.
  [[noreturn]] virtual void skip(const std::string& reason) = 0;
  virtual void warn(const std::string& message) = 0;
  /// Cheap enough to call for every sample.
  virtual void progress(std::uint64_t done, std::uint64_t total) = 0;
  /// Throws if the step must end now, for a stop or a time-out. Call it between batches.
  virtual void checkpoint() = 0;
  /// Lets time pass on the bench's clock, and throws as `checkpoint` does as soon as there is cause.
  virtual void sleep(Duration time) = 0;
  /// Until the nearest time-out, if one applies: for waits that the bench's clock does not see.
  virtual std::optional<Duration> time_left() const = 0;

 private:
  virtual std::vector<bench::Device*> devices(std::string_view interface, bool every) = 0;
};

/// Some arguments make a step need further steps before it.
struct FurtherNeeds {
  std::vector<std::string> steps;
  std::string alternative;  ///< This sentence says how to do without them.
};

struct StepType {
  std::string name;
  std::string summary;
  std::vector<Schema> arguments;
  std::vector<MetricType> metrics;
  /// Optional: further metrics, which depend on the arguments. `bench` is null while the scenario is loaded,
  /// and may lack the step's device: give `unknown_unit` then. Limits are read again once the unit is known.
  std::function<std::vector<MetricType>(const Value& args, const bench::BenchFile* bench)> metrics_for;
  /// Steps that must come earlier in the scenario. "a|b" is met by either.
  std::vector<std::string> needs;
  std::function<FurtherNeeds(const Value& args)> needs_for;  ///< This is optional.
  /// Earlier steps that no longer count after this one, as when it turns the field off.
  std::vector<std::string> undoes;
  /// Capabilities without which a bench skips the scenario.
  std::vector<std::string> required;
  /// Optional: one more, which depends on the arguments.
  std::function<std::string(const Value& args)> required_for;
  /// Optional: what the declarations cannot say, checked when the file is loaded. Use Value::fail.
  std::function<void(const Value& args)> check;
  /// Optional: what only the bench file can say, checked before the run. Use Value::fail.
  std::function<void(const Value& args, const bench::BenchFile&)> check_on_bench;
  /// The facts that later steps may name, and optionally further ones that depend on the arguments.
  std::vector<std::string> facts;
  std::function<std::vector<std::string>(const Value& args)> facts_for;
  std::function<void(StepContext&)> run;
  /// Its duration is taken by the host's clock, and marked so: for work that a virtual clock cannot see.
  bool wall_clock = false;
  /// `check_on_bench` heeds Value::pending. Without this, both checks wait until such a value is known.
  bool checks_pending = false;
  /// Without the argument `device`, the step works on each device that fits.
  bool on_every_device = false;
  /// Optional: the seconds that the arguments tell it to wait, so that too long a scenario is refused at
  /// load.
  std::function<double(const Value& args)> planned_seconds;
  /// The interfaces of the devices that this argument may name. Catalogue::add_steps sets them.
  std::vector<std::string> interfaces;
};

/// What the key `background` does, beside a step or a block. Its value is a list of entries.
struct BackgroundType {
  Schema keys;  ///< These are one entry's, and `device` is among them.
  /// Gives the metrics that an entry adds to a step, as `StepType::metrics_for` does.
  std::function<std::vector<MetricType>(const Value& entry, const bench::BenchFile* bench)> metrics_for;
  /// Comes before every step, outside its time, with that step's entries.
  std::function<void(const std::vector<Value>& entries, bench::Bench&)> prepare;
  /// Runs the body of a step that has entries.
  std::function<void(StepContext&, const std::function<void()>& body)> run;
};

/// The argument that `- step: value` gives: the only required one, or the first if none is required. Else
/// null.
const Schema* main_argument(const StepType& step);

/// A step's summary, arguments and metrics, for the terminal.
std::string help_text(const StepType& step);

}  // namespace cellbench::engine
