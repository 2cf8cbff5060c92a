#include "daemon/engine/scenario/name_check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "daemon/engine/values/formula.hpp"

namespace cellbench::engine {
namespace {

constexpr std::size_t per_tag_depth_max = 2;

/// One pass of a sweep, a search or a repeat.
struct LoopPass {
  std::size_t loop = 0;  ///< This tells one loop from another.
  std::shared_ptr<const Node> point;
};
using LoopPath = std::vector<LoopPass>;

std::size_t shared_depth(const LoopPath& a, const LoopPath& b) {
  return std::ranges::mismatch(a, b, {}, &LoopPass::loop, &LoopPass::loop).in1 - a.begin();
}

struct NamedStep {
  Position position;
  LoopPath path;
  std::vector<MetricType> metrics;
  std::vector<std::string> facts;
};

Datum unknown_datum() { return {.type = {.sort = DatumType::Sort::unknown}}; }

Datum type_of_result(const ResultName& name, const NamedStep& step) {
  const MetricType* metric = find_word(step.metrics, name.member, &MetricType::name);
  if (metric == nullptr) {
    const bool is_built_in = name.member == "passed" || name.member == "start";
    if (!is_built_in && !find_word(step.facts, name.member)) {
      std::vector<std::string> members = mapped(step.metrics, &MetricType::name);
      members.insert(members.end(), step.facts.begin(), step.facts.end());
      members.insert(members.end(), {"passed", "start"});
      throw BadText(fmt::format("'{}' has no metric or fact {}. {}", name.id, quote(name.member),
                                suggestion(name.member, members, "names")));
    }
    if (!name.statistic.empty())
      throw BadText(fmt::format("'{}.{}' is no metric, so it has no statistics.", name.id, name.member));
    if (!is_built_in) return unknown_datum();
    return name.member == "passed" ? truth_datum(true) : with_metric_unit(1, "s");
  }
  if (!name.statistic.empty() && !reports::is_statistic(name.statistic))
    throw BadText(unknown_statistic_advice(name.statistic));
  if (metric->unit == unknown_unit && name.statistic != "n") return unknown_datum();
  return with_metric_unit(1, unit_of_statistic(metric->unit, name.statistic));
}

class NameCheck final : public NameScope {
 public:
  NameCheck(const bench::BenchFile* bench, const std::function<void(const Step&)>& visit)
      : bench_(bench), visit_(visit) {}

  NamesUsed check(const Scenario& scenario) {
    if (scenario.before) walk_scenario(*scenario.before);
    if (scenario.swept) {
      walk_loop(&scenario.swept->sweep, [&](std::size_t point) {
        ParseBudget budget;
        walk_scenario(scenario.swept->read(point, budget));
      });
    } else {
      walk_scenario(scenario);
    }
    if (scenario.after) walk_scenario(*scenario.after);
    return std::move(used_);
  }

  bool types_only() const override { return true; }

  Datum value(const std::string& text) override {
    const ResultName name(text);
    for (std::size_t i = 0; swept_ != nullptr && i < swept_->size(); ++i) {
      const Node* variable = find_variable(*(*swept_)[i].point, text);
      if (variable == nullptr) continue;
      used_.variables.insert(text);
      return literal_datum(variable->text);
    }
    const auto found = steps_.find(name.id);
    if (found == steps_.end()) throw BadText(unknown_id_advice(name.id));
    if (const std::size_t depth = shared_depth(found->second.path, path_);
        depth < found->second.path.size()) {
      if (swept_ == nullptr) {
        throw BadText(
            fmt::format("'{}' has a result for each pass of a sweep or repeat that has ended. Use a function "
                        "of them all, "
                        "such as max({}).",
                        name.id, text));
      }
      const auto [known, is_new] = used_.after_sweep.try_emplace(name.id, depth);
      known->second = std::min(known->second, depth);
    }
    if (name.member.empty())
      throw BadText(fmt::format("'{0}' is a step. Name one of its results, as in {0}.duration.", name.id));
    used_.results.insert(text);
    if (per_tag_depth_ > 0) used_.per_tag.insert(text);
    return type_of_result(name, found->second);
  }

  void for_each_point(const std::vector<std::string>& names, const std::function<void()>& visit) override {
    if (swept_ != nullptr)
      throw BadText("one function over a sweep stands within another. Compute it first.");
    const LoopPath* deepest = nullptr;
    for (const std::string& name : names) {
      const auto found = steps_.find(ResultName(name).id);
      if (found == steps_.end()) continue;
      const LoopPath& path = found->second.path;
      if (shared_depth(path, path_) == path.size()) continue;
      if (deepest != nullptr && shared_depth(path, *deepest) < std::min(path.size(), deepest->size()))
        throw BadText("these results come from different sweeps, so their points do not pair up.");
      if (deepest == nullptr || path.size() > deepest->size()) deepest = &path;
    }
    swept_ = deepest;
    visit();
    swept_ = nullptr;
    if (deepest != nullptr) return;
    throw BadText(
        "with one argument, this function goes over the points of a sweep that has ended, and none is named. "
        "For one step's samples write ID.METRIC.max, and for its tags max(per_tag(...)).");
  }

  void for_each_tag(const std::vector<std::string>&,
                    const std::function<void(const std::string&)>& visit) override {
    if (++per_tag_depth_ > per_tag_depth_max)
      throw BadText(fmt::format("per_tag is nested deeper than the limit of {} levels.", per_tag_depth_max));
    visit({});
    --per_tag_depth_;
  }

 private:
  std::string unknown_id_advice(const std::string& id) const {
    const auto meant = likely_meant(id, mapped(steps_, [](const auto& step) { return step.first; }));
    return fmt::format("unknown parameter or id {}. {}", quote(id),
                       meant ? fmt::format("Did you mean {}?", quote(*meant))
                             : "Only an earlier step with that 'id' beside it has results.");
  }

  void walk_scenario(const Scenario& scenario) {
    walk_steps(scenario.steps);
    walk_steps(scenario.finally);
  }

  /// Each pass starts without the results of the one before.
  void walk_loop(const Sweep* sweep, const std::function<void(std::size_t point)>& walk_pass) {
    const std::size_t loop = ++loops_;
    for (std::size_t point = 0; point < (sweep != nullptr ? sweep->size() : 1); ++point) {
      std::erase_if(steps_,
                    [&](const auto& step) { return find_item(step.second.path, loop, &LoopPass::loop); });
      path_.push_back({loop, std::make_shared<const Node>(sweep != nullptr ? sweep->point(point) : Node{})});
      walk_pass(point);
      path_.pop_back();
    }
  }

  void walk_steps(const std::vector<Step>& steps) {
    for (const Step& step : steps) {
      const bench::BenchFile* const bench = bench_;
      if (bench != nullptr && !step.runs_on(*bench)) bench_ = nullptr;
      if (step.condition) holds(*step.condition, *this);
      if (step.type != nullptr) {
        check_step(step);
      } else {
        walk_block(step);
      }
      bench_ = bench;
    }
  }

  void walk_block(const Step& block) {
    walk_steps(block.setup);
    if (block.swept) {
      walk_loop(&block.swept->sweep, [&](std::size_t point) {
        ParseBudget budget;
        walk_steps(block.swept->read(point, budget));
      });
    } else if (block.repeat) {
      walk_loop(nullptr, [&](std::size_t) { walk_steps(block.steps); });
    } else {
      walk_steps(block.steps);
    }
    if (block.search_result) check_step(*block.search_result);
    walk_steps(block.teardown);
  }

  void check_step(const Step& written) {
    const std::optional<Step> typed =
        written.source ? std::optional(read_again(written, bench_, this)) : std::nullopt;
    const Step& step = typed ? *typed : written;
    if (bench_ != nullptr && visit_) visit_(step);
    if (step.id.empty()) return;
    if (step.type->name == prompt_name) used_.prompts.insert(step.id);
    NamedStep named{step.position, path_, metrics_of(step), step.type->facts};
    if (step.repeat) named.metrics.push_back(repeat_time_metric());
    if (step.retries > 0) named.facts.emplace_back("retries");
    if (step.wait_until) named.facts.emplace_back("attempts");
    if (step.type->facts_for) {
      for (std::string& fact : step.type->facts_for(step.args)) named.facts.push_back(std::move(fact));
    }
    // A file that is included twice brings the same step twice.
    if (const auto taken = steps_.find(step.id);
        taken != steps_.end() && taken->second.position.text() != step.position.text()) {
      step.position.fail(fmt::format("the id '{}' is taken by the step at {}. Give this one another.",
                                     step.id, taken->second.position.text()));
    }
    steps_.insert_or_assign(step.id, std::move(named));
  }

  const bench::BenchFile* bench_;
  const std::function<void(const Step&)>& visit_;
  NamesUsed used_;
  std::map<std::string, NamedStep> steps_;
  LoopPath path_;
  std::size_t loops_ = 0;
  const LoopPath* swept_ = nullptr;  ///< This is set within a function over a sweep.
  std::size_t per_tag_depth_ = 0;
};

}  // namespace

ResultName::ResultName(const std::string& name) : id(name.substr(0, name.find('.'))) {
  const std::string rest = name.substr(std::min(name.size(), id.size() + 1));
  member = rest.substr(0, rest.find('.'));
  statistic = rest.substr(std::min(rest.size(), member.size() + 1));
}

const Node* find_variable(const Node& point, const std::string& name) {
  const std::size_t dot = name.find('.');
  const Node* variable = point.find(name.substr(0, dot));
  if (variable != nullptr && dot != std::string::npos) variable = variable->find(name.substr(dot + 1));
  return variable != nullptr && variable->is_scalar() ? variable : nullptr;
}

NamesUsed check_names(const Scenario& scenario, const bench::BenchFile* bench,
                      const std::function<void(const Step&)>& visit) {
  return NameCheck(bench, visit).check(scenario);
}

}  // namespace cellbench::engine
