#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "reports/results.hpp"

namespace cellbench::reports::html {

/// Items by name, in the order in which they were first asked for.
template <typename Item>
class FirstSeen {
 public:
  std::size_t index_of(const std::string& name) {
    const auto [entry, is_new] = indices_.try_emplace(name, items_.size());
    if (is_new) items_.emplace_back(name, Item{});
    return entry->second;
  }
  Item& operator[](const std::string& name) { return items_[index_of(name)].second; }
  bool contains(const std::string& name) const { return indices_.contains(name); }
  const std::vector<std::pair<std::string, Item>>& items() const { return items_; }

 private:
  std::map<std::string, std::size_t> indices_;
  std::vector<std::pair<std::string, Item>> items_;
};

/// What the curves need of a step at one point of the sweeps around it.
struct SweptStep {
  struct Value {
    std::uint32_t chart = 0;  ///< An index into `SweptSteps::charts`.
    bool published = false;
    double y = 0;
  };

  KeyValues sweep;
  std::vector<Value> values;
  bool failed = false;
  bool failed_as_expected = false;
};

/// One step at all its points.
struct SweptSteps {
  std::vector<SweptStep> steps;
  FirstSeen<bool> charts;  ///< Their titles.
  std::uint64_t left_out = 0;
};

/// Gathers swept steps as they end, in bounded memory, and draws whatever changed along a sweep.
class SweepCharts {
 public:
  void add(const ScenarioResult& scenario, const StepResult& step);
  std::string html() const;

 private:
  FirstSeen<SweptSteps> groups_;
  std::size_t bytes_ = 0;
};

}  // namespace cellbench::reports::html
