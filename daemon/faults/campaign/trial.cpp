#include "daemon/faults/campaign/trial.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/run/run.hpp"
#include "hil_adapters/base/random.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::campaign {
namespace {

using engine::Node;

Node map_of(const reports::KeyValues& entries, const engine::Position& position) {
  Node map{.kind = Node::Kind::map, .position = position};
  for (const auto& [key, text] : entries) {
    map.children.push_back({.kind = Node::Kind::scalar,
                            .position = position,
                            .text = text,
                            .key = key,
                            .key_position = position});
  }
  return map;
}

Node step_node(std::string name, const reports::KeyValues& arguments, const engine::Position& position) {
  Node step{.kind = Node::Kind::map, .position = position, .children = {map_of(arguments, position)}};
  step.children[0].key = std::move(name);
  step.children[0].key_position = position;
  return step;
}

reports::KeyValues arguments_with_kind(const FaultStep& fault) {
  reports::KeyValues all{{"kind", std::string(info(fault.kind).name)}};
  all.insert(all.end(), fault.arguments.begin(), fault.arguments.end());
  return all;
}

/// Null if the map lacks it.
Node* entry_of(Node& map, std::string_view key) {
  const auto found =
      std::ranges::find_if(map.children, [&](const Node& each) { return engine::same_word(each.key, key); });
  return found == map.children.end() ? nullptr : &*found;
}

void make_paths_absolute(Node& node, const std::filesystem::path& folder) {
  for (Node& child : node.children) make_paths_absolute(child, folder);
  std::error_code no_file;
  if (node.is_scalar() && node.text.find('.') != std::string::npos &&
      is_regular_file(folder / node.text, no_file)) {
    node.text = absolute(folder / node.text).lexically_normal().string();
  }
}

}  // namespace

std::vector<std::string> fault_texts(const Trial& trial) {
  return mapped(trial.faults,
                [](const FaultStep& fault) { return to_yaml(map_of(arguments_with_kind(fault), {})); });
}

Subject::Subject(const std::filesystem::path& file, const std::vector<std::string>& assignments,
                 bench::BenchFile bench, const engine::Bundle* sent)
    : bench_(std::move(bench)) {
  for (const bench::DeviceEntry& device : bench_.devices()) {
    if (!device.traits.equipment) continue;
    fail(errors::bad_usage, "a campaign runs many trials at once, and '{}' is real. Give it `at: virtual`.",
         device.name);
  }
  if (!bench_.is_virtual()) {
    fail(errors::bad_usage,
         "a campaign needs a virtual bench, since only that knows the true values. Leave --bench out, or on "
         "hardware use the `fault` step with `cellbench run`.");
  }
  if (bench_.devices("reader").size() > 1)
    fail(errors::bad_usage, "a campaign watches one reader. Use a bench file with one.");
  const auto named_files = std::make_shared<engine::CollectingFiles>();
  document_ = engine::load_document(file, sent != nullptr ? engine::bundle_files(*sent) : named_files);
  const std::vector<engine::Override> overrides = engine::parse_overrides(assignments);
  const std::vector<engine::Scenario> loaded{read_scenario(document_, bench_.catalogue(), overrides)};
  check_overrides_used(loaded, overrides);
  bench::check_on_bench(loaded, bench_);
  name_ = loaded[0].name;

  for (const engine::Override& each : overrides) {
    if (each.name.starts_with(engine::answer_prefix))
      fail(errors::bad_usage, "--set {}: a campaign answers no prompts.", each.name);
    Node& parameter = *entry_of(*entry_of(document_, "params"), each.name);
    Node value = each.value;
    value.key = parameter.key;
    value.key_position = parameter.key_position;
    parameter = std::move(value);
  }
  if (Node& steps = *entry_of(document_, "steps"); !steps.is_list()) {
    steps.position.fail("a campaign puts faults before the steps, so write these as a list.");
  }

  std::vector<std::string> contents{to_yaml(document_), to_yaml(bench_.document())};
  for (const auto& [name, content] : sent != nullptr ? *sent : named_files->bundle())
    contents.push_back(content);
  std::ranges::sort(contents);
  std::uint64_t hash = 0;
  for (const std::string& content : contents) hash = SeededRandom(hash, content).next();
  fingerprint_ = fmt::format("{:016x}", hash);
}

std::size_t Subject::step_count() const { return document_.find("steps")->children.size(); }

Node Subject::document_for(const Trial& trial) const {
  Node document = document_;
  Node& steps = *entry_of(document, "steps");
  if (trial.steps) steps.children.resize(*trial.steps);
  std::vector<Node> first{step_node("simulate", {{"wander", "true"}}, steps.position)};
  for (const FaultStep& fault : trial.faults)
    first.push_back(step_node("fault", arguments_with_kind(fault), steps.position));
  steps.children.insert(steps.children.begin(), first.begin(), first.end());
  return document;
}

engine::Scenario Subject::scenario_for(const Trial& trial) const {
  return read_scenario(document_for(trial), bench_.catalogue());
}

std::string Subject::text_for(const Trial& trial) const {
  Node document = document_for(trial);
  make_paths_absolute(document, document.position.origin->folder);
  std::string text;
  for (const Node& entry : document.children) {
    if (!entry.is_list() || entry.children.empty()) {
      text += fmt::format("{}: {}\n", entry.key, to_yaml(entry));
      continue;
    }
    text += entry.key + ":\n";
    for (const Node& item : entry.children) {
      std::string line = to_yaml(item);
      if (item.is_map() && item.children.size() == 1) line = line.substr(1, line.size() - 2);
      text += fmt::format("  - {}\n", line);
    }
  }
  return text;
}

}  // namespace cellbench::campaign
