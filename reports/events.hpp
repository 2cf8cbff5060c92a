// What a run tells the journal. Events hold observations only: verdicts and statistics are derived.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "hil_adapters/base/error.hpp"
#include "hil_adapters/base/time.hpp"

namespace cellbench::reports {

/// Names and their values, in the order given.
using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// Where figures come from. Only `hardware` is a measurement, and `none` is a real bench that has used no
/// device. What draws on several sources has the greatest of them.
enum class Source { none, hardware, emulated, virtual_bench, replay };

/// "none", "hardware", "emulated", "virtual" or "replay".
std::string_view to_string(Source source);
std::optional<Source> parse_source(std::string_view text);

struct RunInfo {
  Source source = Source::virtual_bench;
  std::uint64_t seed = 0;
  std::string version;  ///< Left empty, the recorder fills in this program's.
  std::string started;  ///< Left empty, the recorder fills in the present time.
  KeyValues bench;      ///< The bench's identity: name, adapter, serial number and so on.
  KeyValues meta;       ///< What the user says about the run. Left empty, it is that of `Recorder::set_meta`.
};

struct ScenarioInfo {
  std::string name;
  std::string file;
  KeyValues parameters;
  KeyValues sweep;          ///< The values that tell this point of a sweep from the others.
  std::string skip_reason;  ///< Not empty: the scenario is skipped.
  std::vector<std::string> tags;
  std::string description;
};

/// Bounds, inclusive and in the metric's own unit. Every step also has the metrics `duration` (ms),
/// `floor` (ms) and `usb_round_trips`, with one value each.
struct Limit {
  std::string metric;
  std::string statistic;  ///< Empty for each sample; or n, min, max, mean, median, stddev, p0 to p100.
  std::optional<double> min;
  std::optional<double> max;
  /// A value within the limit but beyond one of these passes, and is marked marginal.
  std::optional<double> marginal_min;
  std::optional<double> marginal_max;
  bool despite_failure = false;  ///< It is also checked after the failure that the step expects.
};

/// Whether `name` can be a limit's statistic. Percentiles may have decimals, as in p99.9.
bool is_statistic(std::string_view name);

/// For `StepInfo::expected_failure`: any error that blames the device. A missed limit is none.
inline constexpr std::string_view any_failure = "any";

/// This one is for a trial of a search: the step may fail in those ways, and need not.
inline constexpr std::string_view possible_failure = "possible";

struct StepInfo {
  std::string name;
  std::string label;    ///< The user's name for this use of the step, if any.
  KeyValues arguments;  ///< As text, defaults included.
  Duration start{};     ///< By the bench's clock.
  std::vector<Limit> limits;
  KeyValues sweep;  ///< The values of the sweeps that enclose the step within its scenario.
  /// An error code or `any_failure`. The step then passes only if it fails in that way.
  std::string expected_failure;
  std::vector<std::string> verifies;  ///< The requirements that the step tests.
  bool supporting = false;            ///< It sets up or cleans up, which alone is no pass.
};

/// A metric's position among those that the current step has declared.
using MetricId = std::uint32_t;

/// Which way a metric should move, for `compare` and the trend tools.
enum class Better { by_unit, lower, higher, neither };

/// "by_unit", "lower", "higher" or "neither".
std::string_view to_string(Better better);
std::optional<Better> parse_better(std::string_view text);

struct MetricTraits {
  bool wall_clock = false;  ///< Timed by the host's clock even on a virtual bench, as a network hop is.
  Better better = Better::by_unit;
  /// A title. In report.html, a step's metrics of one title and unit share a chart.
  std::string chart;
  /// No line: an upright mark on the step's charts wherever the value is not 0, as for an alarm. With a
  /// `chart`, only on that one. The fact NAME_names may list a name for each mark.
  bool marker = false;
};

/// The fact by which a step names the published figures for its work: a key of reports/published.cpp,
/// "METRIC=KEY", a list of those, or "none".
inline constexpr const char* published_fact = "published";
/// This one adds a "METRIC=KEY" for what a profiler measured during the step.
inline constexpr const char* published_energy_fact = "published_energy";

struct Quality {
  bool unverified = false;  ///< Nothing confirmed that the value is fresh.
  bool untrusted = false;   ///< It came from a device that failed authentication.
};

/// Where a sample came from. Any part may be empty.
struct Origin {
  std::string device;    ///< The device's name in the bench.
  std::string tag;       ///< The tag's UID.
  std::string tag_name;  ///< What the bench file calls that tag.
};

/// An origin's position in `RunResult::origins`. 0 stands for none.
using OriginId = std::uint32_t;

struct Sample {
  MetricId metric = 0;
  std::uint64_t iteration = 0;
  Duration time{};  ///< By the bench's clock.
  double value = 0;
  Quality quality;
  OriginId origin = 0;
};

using FactValue = std::variant<std::string, double, std::vector<std::string>>;

struct Fact {
  std::string name;
  FactValue value;
};

struct Failure {
  std::string code;
  std::string message;
  Blame blame = Blame::device;
};

inline Failure failure_of(const Error& error) {
  return {std::string(error.code().name), error.what(), error.code().blame};
}

/// How a step went for one of several tags. With neither an error nor a reason, the tag did its part.
struct TagOutcome {
  OriginId origin = 0;
  std::optional<Failure> error;  ///< It fails the step, which goes on with the other tags.
  std::string skip_reason;
};

/// Where a step's time went.
struct Budget {
  Duration air{};
  Duration protocol_wait{};
  Duration device_wait{};
  Duration spi{};
  Duration usb{};
};

struct StepOutcome {
  Duration duration{};  ///< By the bench's clock.
  Budget budget;
  Duration floor{};
  Duration host{};  ///< The host's computing. Virtual time leaves it out.
  std::uint64_t usb_round_trips = 0;
  std::uint64_t exchanges = 0;
  bool untrusted = false;
  std::optional<Failure> error;
  std::string skip_reason;  ///< Not empty: the step did not run.
  bool aborted = false;     ///< The run was stopped during the step.
  bool wall_clock = false;  ///< `duration` is by the host's clock, even on a virtual bench.
  /// `error` is the bench's objection to the step, or a deadline around it. `any_failure` covers neither.
  bool objection = false;
};

struct RunOutcome {
  int signal = 0;  ///< What stopped the run, or 0.
  Duration wall_time{};
  std::optional<Failure> error;  ///< A failure outside any scenario, such as a missing adapter.
};

}  // namespace cellbench::reports

namespace cellbench::errors {
inline constexpr ErrorCode limit_missed{"limit_missed", Blame::device};
inline constexpr ErrorCode unexpected_pass{"unexpected_pass", Blame::device};
inline constexpr ErrorCode nothing_ran{"nothing_ran", Blame::device};
inline constexpr ErrorCode aborted{"aborted", Blame::bench};
}  // namespace cellbench::errors
