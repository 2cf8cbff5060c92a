#include "daemon/engine/run/kept_results.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"

namespace cellbench::engine {
namespace {

/// Gives a variable a value for as long as it lives.
template <typename Type>
class Meanwhile {
 public:
  Meanwhile(Type& variable, Type value)
      : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
  Meanwhile(const Meanwhile&) = delete;
  Meanwhile& operator=(const Meanwhile&) = delete;
  ~Meanwhile() { variable_ = std::move(before_); }

 private:
  Type& variable_;
  Type before_;
};

/// A value with an ambiguous unit is a text, which the expression then refuses.
Datum variable_datum(const Node& variable) {
  try {
    return literal_datum(variable.text);
  } catch (const BadText&) {
    return text_datum(variable.text);
  }
}

}  // namespace

KeptResults::InPass::InPass(KeptResults& results, const Sweep* sweep, std::size_t point) : results_(results) {
  Pass pass;
  if (sweep != nullptr && !results.used_.after_sweep.empty()) {
    pass.point = list_text(
        sweep->describe(point), [](const auto& each) { return each.first + "=" + each.second; }, " ");
    const Node values = sweep->point(point);
    for (const std::string& name : results.used_.variables) {
      if (const Node* variable = find_variable(values, name))
        pass.variables[name] = variable_datum(*variable);
    }
  }
  results.open_.push_back(std::move(pass));
}

void KeptResults::keep(const std::string& id, KeptResult result) {
  open_.back().results.insert_or_assign(id, std::move(result));
}

void KeptResults::end_pass() {
  Pass pass = std::move(open_.back());
  open_.pop_back();
  if (forget_unneeded(pass, open_.size())) return;
  if (++kept_passes_ > kept_passes_max) return give_up(pass, open_.back());
  open_.back().finished.push_back(std::move(pass));
}

/// Keeps only the ids that are used at less than `depth`, and returns whether nothing is left.
bool KeptResults::forget_unneeded(Pass& pass, std::size_t depth) {
  const auto is_unneeded = [&](const std::string& id) {
    const auto use = used_.after_sweep.find(id);
    return use == used_.after_sweep.end() || use->second >= depth;
  };
  std::erase_if(pass.results, [&](const auto& result) { return is_unneeded(result.first); });
  std::erase_if(pass.lost, is_unneeded);
  std::vector<Pass> needed;
  for (Pass& inner : pass.finished) {
    if (!forget_unneeded(inner, depth)) needed.push_back(std::move(inner));
  }
  kept_passes_ -= pass.finished.size() - needed.size();
  pass.finished = std::move(needed);
  return pass.results.empty() && pass.finished.empty() && pass.lost.empty();
}

void KeptResults::give_up(const Pass& pass, Pass& outer) {
  --kept_passes_;
  for (const auto& result : pass.results) outer.lost.insert(result.first);
  outer.lost.insert(pass.lost.begin(), pass.lost.end());
  for (const Pass& inner : pass.finished) give_up(inner, outer);
}

const KeptResult* KeptResults::find(const std::string& id) const {
  for (auto pass = visited_.rbegin(); pass != visited_.rend(); ++pass) {
    if (const auto found = (*pass)->results.find(id); found != (*pass)->results.end()) return &found->second;
  }
  for (auto pass = open_.rbegin(); pass != open_.rend(); ++pass) {
    if (const auto found = pass->results.find(id); found != pass->results.end()) return &found->second;
  }
  return nullptr;
}

void KeptResults::refuse(const std::string& name, const std::string& why) const {
  const std::string point = list_text(visited_, &Pass::point, " ");
  fail(errors::value_missing, "{} has no value{}{}: {}.", name, point.empty() ? "" : " at " + point,
       tag_.empty() ? "" : " for tag " + tag_, why);
}

const KeptResult& KeptResults::usable(const std::string& name) const {
  const std::string id = ResultName(name).id;
  const KeptResult* result = find(id);
  if (result == nullptr || !result->problem.empty())
    refuse(name, fmt::format("the step '{}' {} in this pass", id,
                             result != nullptr ? result->problem : "did not run"));
  return *result;
}

Datum KeptResults::value(const std::string& name) {
  for (const Pass* pass : visited_) {
    if (const auto variable = pass->variables.find(name); variable != pass->variables.end())
      return variable->second;
  }
  if (const ResultName parts(name); parts.member == "passed") {
    const KeptResult* result = find(parts.id);
    return truth_datum(result != nullptr && result->passed);
  }
  const KeptResult& result = usable(name);
  const KeptResult::Values* values = &result.values;
  const auto has_name = [&](const auto& tag) { return tag.second.contains(name); };
  if (!tag_.empty() && std::ranges::any_of(result.tags, has_name)) {
    const auto own = result.tags.find(tag_);
    values = own != result.tags.end() ? &own->second : nullptr;
  }
  if (values == nullptr || !values->contains(name)) refuse(name, "it has no samples");
  if (const std::string* why = std::get_if<std::string>(&values->at(name))) refuse(name, *why);
  return std::get<Datum>(values->at(name));
}

bool KeptResults::visit_passes(const Pass& outer, const std::set<std::string>& ids,
                               const std::function<void()>& visit) {
  for (const std::string& id : ids) {
    if (!outer.lost.contains(id)) continue;
    refuse(id,
           fmt::format("a run keeps at most {} passes for functions over them. Take fewer, or sum them up in "
                       "an inner block",
                       kept_passes_max));
  }
  bool found = false;
  for (const Pass& pass : outer.finished) {
    std::vector<const Pass*> path = visited_;
    path.push_back(&pass);
    const Meanwhile at(visited_, std::move(path));
    if (std::ranges::all_of(ids, [&](const std::string& id) { return find(id) != nullptr; })) {
      found = true;
      if (std::ranges::none_of(ids, [&](const std::string& id) { return find(id)->left_out; })) visit();
    } else if (visit_passes(pass, ids, visit)) {
      found = true;
    }
  }
  return found;
}

void KeptResults::for_each_point(const std::vector<std::string>& names, const std::function<void()>& visit) {
  std::set<std::string> ids;
  for (const std::string& name : names) {
    if (const ResultName parts(name); used_.after_sweep.contains(parts.id) && find(parts.id) == nullptr)
      ids.insert(parts.id);
  }
  bool has_points = false;
  const auto visit_point = [&] {
    has_points = true;
    visit();
  };
  for (auto pass = open_.rbegin(); pass != open_.rend() && !visit_passes(*pass, ids, visit_point);) ++pass;
  if (!has_points) refuse(names.front(), "its step ran at no point");
}

void KeptResults::for_each_tag(const std::vector<std::string>& names,
                               const std::function<void(const std::string& uid)>& visit) {
  std::set<std::string> tags;
  for (const std::string& name : names) {
    const KeptResult* result = find(ResultName(name).id);
    if (result == nullptr) continue;
    for (const auto& [tag, values] : usable(name).tags) {
      if (values.contains(name)) tags.insert(tag);
    }
  }
  if (tags.empty()) refuse(fmt::format("per_tag({})", joined(names)), "no sample carries a tag");
  for (const std::string& tag : tags) {
    const Meanwhile at(tag_, tag);
    visit(tag);
  }
}

}  // namespace cellbench::engine
