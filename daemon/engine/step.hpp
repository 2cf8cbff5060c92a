// What a step declares, and what it may use while it runs.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/files/value.hpp"
#include "hil_adapters/bus/clock.hpp"
#include "hil_adapters/bus/ledger.hpp"
#include "reports/events.hpp"

namespace cellbench::engine {

/// What the runner needs of a bench.
class Rig {
 public:
  virtual ~Rig() = default;

  /// Gets ready for a scenario. `setup` is a map of the Catalogue's sections that the scenario has,
  /// already checked, and empty if it has none. Returns why it cannot run on this bench, or nothing.
  virtual std::optional<std::string> begin_scenario(const Node& setup) = 0;
  /// Leaves the bench safe. It follows every begin_scenario, also one that threw or gave a reason to
  /// skip, and the stop flag is clear while it runs.
  virtual void end_scenario() = 0;
  /// Follows each step that did not throw. An Error from here is that step's.
  virtual void after_step() {}
  /// Whether results are now from a device that failed authentication. Asked for every sample.
  virtual bool untrusted() const { return false; }

  /// What the bench has, for `requires`. It needs no open bench.
  virtual std::vector<std::string> capabilities() const { return {}; }

  /// Both are asked for anew after each successful begin_scenario, and must then last until end_scenario.
  virtual bus::Clock& clock() = 0;
  virtual const bus::Ledger& ledger() const = 0;
};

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
  /// while the Rig says so.
  virtual void add(std::uint64_t iteration, double value, reports::Quality quality = {}) = 0;
};

class StepContext {
 public:
  virtual ~StepContext() = default;

  /// Read a file that a `schema::path` names with Value::content, here and in StepType::check. Never open it
  /// yourself: the scenario may have come from another host, with its files in a bundle.
  virtual const Value& args() const = 0;
  virtual Rig& rig() = 0;
  /// One that the step declared. Ask once, outside the loop; it lasts as long as the step.
  virtual Metric& metric(std::string_view name) = 0;
  /// Something found out, such as a UID.
  virtual void fact(const std::string& name, reports::FactValue value) = 0;
  /// Returns once all that was recorded is on disk: for a device's old state, before it is changed.
  virtual void sync() = 0;
  virtual void warn(const std::string& message) = 0;
  /// Cheap enough to call for every sample.
  virtual void progress(std::uint64_t done, std::uint64_t total) = 0;
  /// Throws if the step must end now, for a stop or a time-out. Call it between batches.
  virtual void checkpoint() = 0;
  /// Lets time pass on the bench's clock, and throws as `checkpoint` does as soon as there is cause.
  virtual void sleep(Duration time) = 0;
  /// Until the nearest time-out, if one applies: for waits that the bench's clock does not see.
  virtual std::optional<Duration> time_left() const = 0;
};

struct StepType {
  std::string name;
  std::string summary;
  std::vector<Schema> arguments;
  std::vector<MetricType> metrics;
  /// Steps that must come earlier in the scenario. "a|b" is met by either.
  std::vector<std::string> needs;
  /// Earlier steps that no longer count after this one, as when it turns the field off.
  std::vector<std::string> undoes;
  /// Capabilities without which a bench skips the scenario.
  std::vector<std::string> required;
  /// Optional: one more, which depends on the arguments.
  std::function<std::string(const Value& args)> required_for;
  /// Optional: what the declarations cannot say, checked when the file is loaded. Use Value::fail.
  std::function<void(const Value& args)> check;
  std::function<void(StepContext&)> run;
  /// Its duration is taken by the host's clock, and marked so: for work that a virtual clock cannot see.
  bool wall_clock = false;
};

/// The argument that `- step: value` gives: the only required one, or the first if none is required. Else
/// null.
const Schema* main_argument(const StepType& step);

/// What scenario files may use.
struct Catalogue {
  std::vector<StepType> steps;
  /// More top-level keys, for a scenario's own set-up. They go to Rig::begin_scenario.
  std::vector<Schema> sections;
  /// What `expect_failure` may name.
  std::vector<std::string> error_codes;
  /// Capabilities beyond those that steps require, to catch slips in `requires`. "action:" is a family.
  std::vector<std::string> capabilities;
};

/// The name of every ErrorCode in the program. The build collects them.
std::vector<std::string> all_error_codes();

/// A step's summary, arguments and metrics, for the terminal.
std::string help_text(const StepType& step);
/// The same for every step, as Markdown with one second-level heading each.
std::string markdown_reference(const Catalogue& catalogue);
/// The JSON Schema of a scenario file.
std::string json_schema(const Catalogue& catalogue);

}  // namespace cellbench::engine
