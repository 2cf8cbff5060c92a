// Checks, before the run, every name and dimension that steps take from earlier ones.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::engine {

/// What a file's expressions name, in lower case. A run keeps nothing else.
struct NamesUsed {
  std::set<std::string> results;  ///< Each is ID.METRIC.STATISTIC, ID.METRIC or ID.FACT.
  std::set<std::string> per_tag;
  std::set<std::string> variables;
  /// These ids are used after their sweep has ended. Each has the least depth of loops at which that happens.
  std::map<std::string, std::size_t> after_sweep;
  std::set<std::string> prompts;
};

/// The parts of ID.METRIC.STATISTIC. Those that are left out are empty.
struct ResultName {
  explicit ResultName(const std::string& name);
  std::string id;
  std::string member;
  std::string statistic;
};

/// Finds a sweep's variable, or with "p.T" a key of one, in one point. Returns null if there is none.
const Node* find_variable(const Node& point, const std::string& name);

/// Fails with `bad_file`. With a `bench` it knows the units of instruments too, and calls `visit` for each
/// step that would run there. The step has stand-ins for the values that only the run can give.
NamesUsed check_names(const Scenario& scenario, const bench::BenchFile* bench = nullptr,
                      const std::function<void(const Step&)>& visit = {});

}  // namespace cellbench::engine
