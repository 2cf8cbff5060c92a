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

/// One item of a list of steps: a step proper, or a block of further items.
struct Step {
  const StepType* type = nullptr;  ///< Null for a block. Points into the Catalogue, which must outlive it.
  std::string label;
  Value args;
  std::vector<std::string> devices;  ///< Those that the argument `device` names, in lower case.
  std::vector<reports::Limit> limits;
  Position position;
  std::string expected_failure;
  std::optional<Repetition> repeat;
  std::optional<Duration> timeout;
  std::uint64_t retries = 0;
  std::optional<std::vector<reports::Limit>> wait_until;
  Duration interval{};  ///< Between attempts.
  std::vector<std::string> verifies;
  std::vector<Value> background;            ///< These are its own entries, and those of the blocks around it.
  std::vector<MetricType> further_metrics;  ///< What `StepType::metrics_for` gave.
  /// The item as it was written, if it must be read again once the bench is known.
  std::shared_ptr<const Node> source;

  /// Finds a metric that the step records itself, or returns null.
  const MetricType* metric(std::string_view name) const;

  std::vector<Step> steps;  ///< Of a block that is no sweep.
  std::shared_ptr<const Swept<std::vector<Step>>> swept;
  std::vector<std::string> requirements;  ///< Of an included file.
};

/// Reads a step that has a `source` again, with the units that the bench file gives. Fails with `bad_file`.
Step on_bench(const Step& step, const bench::BenchFile& file);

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
};

/// Visits the scenario, or each point of a swept one.
void for_each_point(const Scenario& scenario, const std::function<void(const Scenario&)>& visit);
/// Visits each step proper in `steps`, once for each sweep point, however often it is repeated.
void for_each_step(const std::vector<Step>& steps, const std::function<void(const Step&)>& visit);

/// One `--set NAME=VALUE`.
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
