// Scenario files, loaded and checked.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daemon/engine/catalogue.hpp"
#include "daemon/engine/scenario/sweep.hpp"
#include "daemon/engine/values/expression.hpp"

namespace cellbench::engine {

/// How often something runs: `count` times, or with a `time` until that has passed.
struct Repetition {
  std::uint64_t count = 1;
  std::optional<Duration> time;
};

/// A sweep over something that is read anew for each point, so that only one point is in memory at a time.
/// Every point was checked when the file was loaded.
template <typename Body>
struct Swept {
  Sweep sweep;
  std::function<Body(std::size_t point, ParseBudget&)> read;
};

/// `wait_until` waits until a metric, or a statistic of it, has stayed within `band` for `time`.
struct Stability {
  std::string metric;
  std::string statistic;
  double band = 0;  ///< It is in the metric's unit.
  Duration time{};
};

struct NamesUsed;

/// One item of a list of steps: a step proper, or a block of further items.
struct Step {
  const StepType* type = nullptr;  ///< Null for a block. Points into the Catalogue, which must outlive it.
  std::string label;
  Value args;
  std::vector<std::string> devices;  ///< Those that the argument `device` names, in lower case.
  std::vector<reports::Limit> limits;
  Position position;
  const Catalogue* catalogue = nullptr;
  std::string expected_failure;
  std::optional<Repetition> repeat;
  std::optional<Duration> timeout;
  std::uint64_t retries = 0;
  std::optional<std::vector<reports::Limit>> wait_until;
  std::vector<Stability> stable;
  Duration interval{};  ///< Between attempts.
  std::vector<std::string> verifies;
  std::vector<Value> background;            ///< These are its own entries, and those of the blocks around it.
  std::vector<MetricType> further_metrics;  ///< What `StepType::metrics_for` gave.
  /// The item as it was written, if it must be read again once the bench or earlier results are known.
  std::shared_ptr<const Node> source;
  bool has_known_types = true;        ///< This is false while the type of a computed argument is still open.
  Marks marks;                        ///< These come from the results that its arguments and limits use.
  std::string id;                     ///< It is in lower case.
  std::optional<std::string> answer;  ///< This is what `--answer` gave for the id.

  std::shared_ptr<const Node> condition;
  std::string only_on;     ///< It is "virtual", "hardware" or empty.
  bool continues = false;  ///< It has `on_failure: continue`.

  bool runs_on(const bench::BenchFile& file) const {
    return only_on.empty() || (only_on == "virtual") == file.is_virtual();
  }
  /// Finds a metric that the step records itself, or returns null.
  const MetricType* metric(std::string_view name) const;

  std::vector<Step> steps;  ///< Of a block that is no sweep.
  std::shared_ptr<const Swept<std::vector<Step>>> swept;
  std::vector<std::string> requirements;  ///< Of an included file.
  std::vector<Step> setup;
  std::vector<Step> teardown;
  Duration teardown_timeout{};
  /// Set on a search, which tries only some of the points of `swept`. This step records what it found.
  std::shared_ptr<const Step> search_result;
};

/// Reads a step that has a `source` again, with the values of `scope` and the units that `file` gives, if
/// there is one. Fails with `bad_file`.
Step read_again(const Step& step, const bench::BenchFile* file, NameScope* scope);

/// One file. If the whole of it is swept, the members are those of its first point.
struct Scenario {
  std::string name;
  std::string description;
  std::string file;
  std::vector<std::string> tags;
  Node params;                            ///< A map of every parameter, with the value in effect.
  Node setup;                             ///< A map of the Catalogue's sections that the file has.
  std::vector<std::string> requirements;  ///< Capabilities: those it asks for, and those its steps need.
  std::optional<Duration> timeout;
  std::vector<Step> steps;
  std::vector<Step> finally;
  Duration finally_timeout{};
  reports::KeyValues point;  ///< The values of the sweep's variables.
  std::shared_ptr<const Swept<Scenario>> swept;
  /// A swept scenario's `setup` and `teardown` run once, each as a scenario of its own.
  std::shared_ptr<const Scenario> before;
  std::shared_ptr<const Scenario> after;
  std::shared_ptr<const NamesUsed> names;

  /// Tells whether it has the parameter or the prompt that an Override names.
  bool takes(const std::string& override_name) const;
};

/// Visits the scenario, or each point of a swept one.
void for_each_point(const Scenario& scenario, const std::function<void(const Scenario&)>& visit);

/// The name of an Override that answers a prompt is this and the prompt's id.
inline constexpr std::string_view answer_prefix = "answer.";

/// One `--set NAME=VALUE` or `--answer ID=TEXT`.
struct Override {
  std::string name;
  Node value;
};

/// VALUE is YAML, and a path in it leads into `files`. Fails with `bad_usage`.
std::vector<Override> parse_overrides(const std::vector<std::string>& assignments,
                                      const SharedFiles& files = host_files());

/// These fail with `bad_file`, and pass over an override that the scenario does not declare.
Scenario load_scenario(const std::filesystem::path& path, const Catalogue& catalogue,
                       const std::vector<Override>& overrides = {}, const SharedFiles& files = host_files());
Scenario read_scenario(const Node& document, const Catalogue& catalogue,
                       const std::vector<Override>& overrides = {});

/// Fails with `bad_usage` on an override that none of the scenarios declares.
void check_overrides_used(const std::vector<Scenario>& scenarios, const std::vector<Override>& overrides);

/// All of the above, for the files and `--set` options of one command line.
std::vector<Scenario> load_scenarios(const std::vector<std::filesystem::path>& paths,
                                     const Catalogue& catalogue,
                                     const std::vector<std::string>& assignments = {},
                                     const SharedFiles& files = host_files());

/// The arguments, with each folder replaced by the YAML and JSON files in and below it, sorted. Names that
/// start with `_` or `.` are passed over. Fails with `bad_usage` on a folder that holds none.
std::vector<std::filesystem::path> scenario_files(const std::vector<std::string>& arguments);

/// An empty list lets all pass. Letter case is free.
struct Filter {
  std::vector<std::string> tags;           ///< It has one of these,
  std::vector<std::string> excluded_tags;  ///< none of these,
  std::vector<std::string> names;          ///< and its name fits one of these shell patterns.
};

/// Fails with `bad_usage` if a wanted tag or name fits no scenario, or if none is left.
std::vector<Scenario> filtered(std::vector<Scenario> scenarios, const Filter& filter);

}  // namespace cellbench::engine
