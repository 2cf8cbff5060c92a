#include "daemon/engine/scenario/dry_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"

namespace cellbench::engine {
namespace {

std::uint64_t within_step_limit(std::uint64_t steps, const Position& where) {
  if (steps > recorded_steps_max) where.fail(too_many_steps_advice());
  return steps;
}

}  // namespace

std::vector<std::string> DryRun::check(const Scenario& scenario) {
  for (const auto& part : {scenario.before, scenario.after}) {
    if (part) walk_scenario(*part);
  }
  if (scenario.swept) {
    walk_points(scenario.swept->sweep, [&](std::size_t point, ParseBudget& budget) {
      return walk_scenario(scenario.swept->read(point, budget));
    });
  } else {
    walk_scenario(scenario);
  }
  return {requirements_.begin(), requirements_.end()};
}

std::uint64_t DryRun::walk_scenario(const Scenario& scenario) {
  done_.clear();
  undone_by_.clear();
  planned_seconds_ = 0;
  requirements_.insert(scenario.requirements.begin(), scenario.requirements.end());
  const std::uint64_t steps = walk_list(scenario.steps);
  return steps + walk_list(scenario.finally);
}

std::uint64_t DryRun::walk_list(const std::vector<Step>& steps) {
  std::uint64_t total = 0;
  for (const Step& step : steps) {
    const double start = planned_seconds_;
    met_names_ = met_names_ || !step.id.empty() || step.source || step.condition || step.search_result;
    // What only one kind of bench runs must not keep the scenario from the other.
    const auto required = step.only_on.empty() ? std::nullopt : std::optional(requirements_);
    if (step.type) note_step(step);
    total = within_step_limit(total + (step.type ? 1 : walk_block(step)), step.position);
    if (required) requirements_ = *required;
    plan_passes(step, start);
  }
  return total;
}

std::uint64_t DryRun::walk_block(const Step& block) {
  requirements_.insert(block.requirements.begin(), block.requirements.end());
  std::uint64_t steps = walk_list(block.setup);
  steps += walk_repeats(block);
  return steps + walk_list(block.teardown);
}

std::uint64_t DryRun::walk_repeats(const Step& block) {
  if (!block.repeat) return walk_once(block);
  const auto before = done_;
  const std::uint64_t steps = walk_once(block);
  // The second pass starts from what the first has left, and every later one from the same.
  const bool again = block.repeat->time || block.repeat->count > 1;
  if (again && !std::includes(done_.begin(), done_.end(), before.begin(), before.end())) {
    const std::uint64_t seen = steps_seen_;
    const double planned = std::exchange(planned_seconds_, 0);
    walk_once(block);
    steps_seen_ = seen;
    planned_seconds_ = planned;
  }
  return steps * block.repeat->count;
}

std::uint64_t DryRun::walk_once(const Step& block) {
  if (!block.swept) return walk_list(block.steps);
  return walk_points(block.swept->sweep, [&](std::size_t point, ParseBudget& budget) {
    return walk_list(block.swept->read(point, budget));
  });
}

std::uint64_t DryRun::walk_points(const Sweep& sweep,
                                  const std::function<std::uint64_t(std::size_t, ParseBudget&)>& walk_point) {
  const std::size_t outer = enclosing_points_;
  enclosing_points_ *= sweep.size();
  if (enclosing_points_ > sweep_points_max) refuse_sweep_size(sweep.position());
  std::uint64_t total = 0;
  for (std::size_t point = 0; point < sweep.size(); ++point) {
    const std::uint64_t steps_before = steps_seen_;
    const std::uint64_t values_before = values_read_;
    ParseBudget budget;
    total = within_step_limit(total + walk_point(point, budget), sweep.position());
    values_read_ += budget.spent();
    // The first point stands for the rest, so that too large a sweep is refused before it is read.
    const std::uint64_t alike = point == 0 ? sweep.size() - 1 : 0;
    if (steps_seen_ + alike * (steps_seen_ - steps_before) > swept_steps_max) {
      sweep.position().fail(fmt::format(
          "over all their points, the sweeps have more than the limit of {} steps. Split the scenario.",
          swept_steps_max));
    }
    if (values_read_ + alike * (values_read_ - values_before) > swept_values_max) {
      sweep.position().fail(fmt::format(
          "over all their points, the sweeps expand to more than the limit of {} values. Split the scenario.",
          swept_values_max));
    }
  }
  enclosing_points_ = outer;
  return total;
}

void DryRun::collect_missing(const StepType& type, const std::vector<std::string>& needs,
                             const std::string& device, std::set<std::string>& seen,
                             std::vector<std::string>& missing) const {
  for (const std::string& need : needs) {
    const std::vector<std::string> names =
        mapped(split(need, '|'), [](auto name) { return std::string(name); });
    const auto is_met = [&](const std::string& name) {
      // A step on another device of the same interface does not count.
      const StepType* needed = find_step(catalogue_, name);
      const bool anywhere = device.empty() || needed == nullptr || needed->interfaces.empty() ||
                            type.interfaces.empty() || needed->interfaces.front() != type.interfaces.front();
      return seen.contains(name) || std::ranges::any_of(done_, [&](const auto& done) {
               return done.first == name && (anywhere || done.second.empty() || done.second == device);
             });
    };
    if (std::any_of(names.begin(), names.end(), is_met)) continue;
    seen.insert(names.front());
    if (const StepType* needed = find_step(catalogue_, names.front()))
      collect_missing(*needed, needed->needs, device, seen, missing);
    missing.push_back(joined(names, " or "));
  }
}

void DryRun::plan_passes(const Step& step, double start) {
  double seconds = planned_seconds_ - start;
  if (step.type && step.type->planned_seconds) seconds = step.type->planned_seconds(step.args);
  // A step's timeout is for each pass, and a block's for all of them.
  const double longest = step.timeout ? to_seconds(*step.timeout) : std::numeric_limits<double>::infinity();
  if (step.type) seconds = std::min(seconds, longest);
  const Repetition repeat = step.repeat.value_or(Repetition{});
  seconds =
      repeat.time ? std::max(seconds, to_seconds(*repeat.time)) : seconds * static_cast<double>(repeat.count);
  planned_seconds_ = start + (step.type ? seconds : std::min(seconds, longest));
  if (planned_seconds_ > to_seconds(scenario_time_max)) step.position.fail(too_much_time_advice());
}

void DryRun::note_step(const Step& step) {
  std::set<std::string> seen;
  std::vector<std::string> missing;
  const std::string device = step.devices.size() == 1 ? step.devices.front() : "";
  collect_missing(*step.type, step.type->needs, device, seen, missing);
  FurtherNeeds further;
  if (missing.empty() && step.type->needs_for && step.expected_failure.empty()) {
    further = step.type->needs_for(step.args);
    collect_missing(*step.type, further.steps, device, seen, missing);
  }
  if (!missing.empty()) {
    const auto undone = undone_by_.find(missing.back());
    step.position.fail(
        fmt::format("{} needs {} before it{}{}. Add before this step: {}.{}", step.type->name, missing.back(),
                    device.empty() ? "" : " on " + device,
                    undone == undone_by_.end() ? "" : fmt::format(", and {} has undone that", undone->second),
                    joined(missing), further.alternative.empty() ? "" : " " + further.alternative));
  }
  for (const std::string& name : step.type->undoes) {
    const auto is_undone = [&](const auto& done) {
      return done.first == name && (device.empty() || done.second == device);
    };
    if (std::erase_if(done_, is_undone) > 0)
      undone_by_[name] = fmt::format("{} on line {}", step.type->name, step.position.line);
  }
  done_.emplace(step.type->name, device);
  // A short form's name is its interface, which is a capability already.
  for (const std::string& name : step.devices)
    requirements_.insert(std::ranges::count(step.type->interfaces, name) > 0 ? name : "device:" + name);
  for (const Value& entry : step.background)
    requirements_.insert("device:" + lower_case(entry["device"].text()));
  requirements_.insert(step.type->required.begin(), step.type->required.end());
  const std::string more = step.type->required_for ? step.type->required_for(step.args) : "";
  if (!more.empty()) requirements_.insert(more);
  ++steps_seen_;
}

}  // namespace cellbench::engine
