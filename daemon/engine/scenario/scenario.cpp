#include "daemon/engine/scenario/scenario.hpp"

#include <algorithm>
#include <utility>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/block_reader.hpp"
#include "daemon/engine/scenario/dry_run.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/scenario/name_check.hpp"
#include "daemon/engine/values/formula.hpp"

namespace cellbench::engine {
namespace {

std::string file_of(const Node& document) {
  return document.position.origin ? document.position.origin->name : "";
}

/// Tells whether a scenario may hold the entry: as a section, or with all of its keys one level further in.
bool fits_a_section(const Node& entry, const Catalogue& catalogue) {
  return std::ranges::any_of(catalogue.sections, [&](const bench::Section& section) {
    if (!section.in_scenarios) return false;
    const Schema* inner = find_word(section.field.children, entry.key, &Schema::name);
    if (inner == nullptr) return same_word(section.field.name, entry.key);
    return std::ranges::all_of(entry.children, [&](const Node& each) {
      return find_word(inner->children, each.key, &Schema::name) != nullptr;
    });
  });
}

void refuse_bench_keys(const Node& document, const Catalogue& catalogue) {
  for (const Node& entry : document.children) {
    if (!find_word(catalogue.bench_keys.children, entry.key, &Schema::name)) continue;
    if (find_word(included_keys().children, entry.key, &Schema::name) || fits_a_section(entry, catalogue))
      continue;
    entry.key_position.fail(fmt::format(
        "{} belongs in a bench file, not in a scenario. Give a bench file with --bench.", quote(entry.key)));
  }
}

/// All of a scenario that may depend on a sweep's variables.
Scenario read_point(const Node& document, const Schema& keys, const Scope& scope, ParseBudget& budget) {
  BlockReader reader(scope, budget);
  const Node body =
      reader.substituted(document, {"params", "sweep", "steps", "finally", "setup", "teardown"});
  refuse_pending(body);
  const Value top = check(body, keys);

  Scenario scenario{.file = file_of(document)};
  scenario.name = top.has("name") ? top["name"].text() : std::filesystem::path(scenario.file).stem().string();
  if (top.has("name") && trimmed(scenario.name).empty()) {
    top["name"].fail("the name is empty. Write one, or leave the key out to use the file's name.");
  }
  if (top.has("description")) scenario.description = top["description"].text();
  scenario.setup = {.kind = Node::Kind::map, .position = document.position};
  for (const bench::Section& section : scope.catalogue->sections) {
    if (const Node* given = body.find(section.field.name)) scenario.setup.children.push_back(*given);
  }
  for (const Value& tag : top["tags"].items()) scenario.tags.push_back(tag.text());
  scenario.requirements = read_requirements(top["requires"], *scope.catalogue);
  for (const bench::Section& section : scope.catalogue->sections) {
    if (!section.required_for || body.find(section.field.name) == nullptr) continue;
    if (std::string needed = section.required_for(top[section.field.name]); !needed.empty())
      scenario.requirements.push_back(std::move(needed));
  }
  if (top.has("timeout")) scenario.timeout = top["timeout"].duration();
  scenario.finally_timeout = top["finally_timeout"].duration();
  scenario.steps = reader.read(steps_of(document));
  if (const Node* finally = document.find("finally")) scenario.finally = reader.read(*finally);
  return scenario;
}

/// Without a sweep, `setup` and `teardown` are those of a block around the steps.
void read_setup_and_teardown(const Node& document, const Scope& scope, ParseBudget& budget,
                             Scenario& scenario) {
  if (!document.find("setup") && !document.find("teardown")) return;
  BlockReader reader(scope, budget);
  Node timeout{.kind = Node::Kind::map, .position = document.position};
  if (const Node* given = document.find("teardown_timeout"))
    timeout.children.push_back(reader.substituted(*given));
  Step block{.position = document.position};
  reader.read_setup(document, check(timeout, block_keys()), block);
  if (!scenario.swept) {
    block.steps = std::move(scenario.steps);
    scenario.steps = {std::move(block)};
    return;
  }
  const auto part = [&](std::string_view title, std::vector<Step> steps, std::vector<Step> finally) {
    return std::make_shared<const Scenario>(Scenario{.name = fmt::format("{} ({})", scenario.name, title),
                                                     .file = scenario.file,
                                                     .tags = scenario.tags,
                                                     .params = scenario.params,
                                                     .setup = scenario.setup,
                                                     .steps = std::move(steps),
                                                     .finally = std::move(finally),
                                                     .finally_timeout = block.teardown_timeout});
  };
  if (!block.setup.empty()) scenario.before = part("setup", block.setup, {});
  if (!block.teardown.empty()) scenario.after = part("teardown", {}, block.teardown);
}

Scenario read_swept(const Node& document, const Scope& outer, ParseBudget& budget) {
  const Node variables = BlockReader(outer, budget).substituted(*document.find("sweep"));
  refuse_pending(variables);
  auto swept = std::make_shared<Swept<Scenario>>(Sweep(variables));
  swept->read = [&sweep = swept->sweep, document, outer, keys = scenario_keys(*outer.catalogue)](
                    std::size_t index, ParseBudget& own) {
    Scope scope = outer;
    scope.parameters = std::make_shared<Parameters>(outer.parameters, sweep.point(index), own);
    Scenario point = read_point(document, keys, scope, own);
    point.point = sweep.describe(index);
    return point;
  };
  Scenario scenario = swept->read(0, budget);
  scenario.swept = swept;
  return scenario;
}

}  // namespace

Scenario read_scenario(const Node& document, const Catalogue& catalogue,
                       const std::vector<Override>& overrides) {
  check_scenario_shape(document);
  refuse_bench_keys(document, catalogue);
  ParseBudget budget;
  const auto parameters = std::make_shared<Parameters>();
  const Node* given = document.find("params");
  Node params = parameters->declare(given ? *given : Node{}, overrides, budget);

  const Scope scope{.catalogue = &catalogue,
                    .parameters = parameters,
                    .included = std::make_shared<IncludedFiles>(),
                    .files = {std::filesystem::path(file_of(document)).lexically_normal().string()},
                    .overrides = std::make_shared<const std::vector<Override>>(overrides)};
  Scenario scenario = document.find("sweep") ? read_swept(document, scope, budget)
                                             : read_point(document, scenario_keys(catalogue), scope, budget);
  scenario.params = std::move(params);
  read_setup_and_teardown(document, scope, budget, scenario);
  DryRun dry_run(catalogue);
  scenario.requirements = dry_run.check(scenario);
  scenario.names =
      std::make_shared<const NamesUsed>(dry_run.met_names() ? check_names(scenario) : NamesUsed{});
  return scenario;
}

void for_each_point(const Scenario& scenario, const std::function<void(const Scenario&)>& visit) {
  if (!scenario.swept) return visit(scenario);
  for (std::size_t index = 0; index < scenario.swept->sweep.size(); ++index) {
    ParseBudget budget;
    Scenario point = scenario.swept->read(index, budget);
    point.params = scenario.params;
    point.requirements = scenario.requirements;
    visit(point);
  }
}

Scenario load_scenario(const std::filesystem::path& path, const Catalogue& catalogue,
                       const std::vector<Override>& overrides, const SharedFiles& files) {
  return read_scenario(load_document(path, files), catalogue, overrides);
}

std::vector<Scenario> load_scenarios(const std::vector<std::filesystem::path>& paths,
                                     const Catalogue& catalogue, const std::vector<std::string>& assignments,
                                     const SharedFiles& files) {
  const std::vector<Override> overrides = parse_overrides(assignments, files);
  auto scenarios =
      mapped(paths, [&](const auto& path) { return load_scenario(path, catalogue, overrides, files); });
  check_overrides_used(scenarios, overrides);
  return scenarios;
}

}  // namespace cellbench::engine
