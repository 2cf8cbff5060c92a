#include "daemon/engine/scenario/block_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

/// This comes before all else: a newer file's unknown keys are not mistakes.
void check_language_version(const Node& document) {
  const Node* version = document.find("version");
  if (!version) return;
  const std::int64_t number = check(*version, schema::integer("version", {}, 1, schema::no_limit)).integer();
  if (number > language_version) {
    version->position.fail(
        fmt::format("this file is in version {} of the scenario language, and this program "
                    "reads version {}. Update cellbench.",
                    number, language_version));
  }
}

void escape_references(Node& node) {
  node.text = replaced(node.text, "${", "$${");
  for (Node& child : node.children) escape_references(child);
}

bool is_block(const Node& item) {
  const auto is_block_key = [](const Node& entry) {
    return same_word(entry.key, "repeat") || same_word(entry.key, "timeout");
  };
  return item.find("steps") || item.find("include") || item.find("sweep") ||
         (item.find("repeat") && std::all_of(item.children.begin(), item.children.end(), is_block_key));
}

void check_block_shape(const Node& item, const Catalogue& catalogue) {
  for (const Node& entry : item.children) {
    if (find_step(catalogue, entry.key)) {
      entry.key_position.fail(fmt::format(
          "'{}' is a step, and this item is a block. Put it in a list under the block's 'steps:'.",
          entry.key));
    }
    if (const Node* inner = entry.find("steps"); inner && !item.find("steps") && !item.find("include")) {
      inner->key_position.fail(fmt::format("'steps' stands beside '{}', in the same column.", entry.key));
    }
  }
  if ((item.find("steps") == nullptr) == (item.find("include") == nullptr)) {
    item.position.fail("a block takes either 'steps:' with a list below it, or 'include: FILE'.");
  }
  if (item.find("with") && !item.find("include")) {
    item.find("with")->key_position.fail("'with' gives values to an included file, and there is none.");
  }
}

std::vector<Override> include_arguments(const Value& with, const Node* params, const std::string& file) {
  std::vector<Override> arguments;
  for (const Value& given : with.items()) {
    if (params == nullptr || !params->find(given.key())) {
      const auto names = params ? mapped(params->children, &Node::key) : std::vector<std::string>();
      given.node().key_position.fail(fmt::format("{} has no parameter {}. {}", file, quote(given.key()),
                                                 suggestion(given.key(), names, "parameters")));
    }
    arguments.push_back({given.key(), given.node()});
  }
  return arguments;
}

}  // namespace

void check_scenario_shape(const Node& document) {
  if (!document.is_map()) {
    document.position.fail(fmt::format("{}. A scenario has the line 'steps:', and below it a list of steps.",
                                       document.is_null() ? "the file is empty" : "this is not a scenario"));
  }
  check_language_version(document);
  if (const Node* reader = document.find("reader");
      reader && (reader->find("adapter") || !document.find("steps"))) {
    reader->key_position.fail(
        "'reader' belongs in a bench file, not in a scenario. Give a bench file with --bench.");
  }
}

const Node& steps_of(const Node& document) {
  if (const Node* steps = document.find("steps")) return *steps;
  document.position.fail("the scenario has no steps. Add the line 'steps:', and below it their list.");
}

const Node& IncludedFiles::load(const Value& name, const std::filesystem::path& path) {
  const std::lock_guard lock(mutex_);
  const std::string key = path.lexically_normal().string();
  if (const auto found = documents_.find(key); found != documents_.end()) return found->second;
  if (!name.names_file()) {
    name.fail(fmt::format("there is no file {} to include. A path starts from the file that names it.",
                          quote(path.string())));
  }
  if (documents_.size() == included_files_max) {
    name.fail(
        fmt::format("more than the limit of {} included files. Split the scenario.", included_files_max));
  }
  Node document = load_document(path, name.position().origin->files);
  budget_.spend(document, 0, name.position());
  return documents_.emplace(key, std::move(document)).first->second;
}

Node BlockReader::substituted(const Node& map, std::initializer_list<std::string_view> without) {
  Node copy{.kind = Node::Kind::map, .position = map.position};
  for (const Node& entry : map.children) {
    if (!find_word(without, entry.key)) copy.children.push_back(entry);
  }
  return substituted(std::move(copy));
}

Node BlockReader::substituted(Node node) {
  budget_.spend(node, 0, node.position);
  scope_.parameters->substitute(node, budget_);
  return node;
}

/// What "${name}" stands for where steps are expected, in a form that a second substitution leaves alone.
Node BlockReader::expanded(const Node& scalar) {
  Node value = substituted(scalar);
  escape_references(value);
  return value;
}

std::vector<Step> BlockReader::read(const Node& given) {
  const Node expansion = given.is_scalar() ? expanded(given) : Node{};
  const Node& list = given.is_scalar() ? expansion : given;
  if (!list.is_list() || list.children.empty()) {
    list.position.fail(given.key +
                       " takes a list of at least one step. Start each on its own line with a dash and a "
                       "space, as in '- discover'.");
  }
  std::vector<Step> steps;
  steps.reserve(list.children.size());
  for (const Node& item : list.children) {
    if (++*count_ > steps_max) {
      item.position.fail(fmt::format("more than the limit of {} steps. Split the scenario.", steps_max));
    }
    steps.push_back(item.is_scalar() ? read_item(expanded(item)) : read_item(item));
  }
  return steps;
}

/// Gives a step the background of the blocks around it, as if that were written beside it.
Node BlockReader::with_background(Node item) {
  if (scope_.background.empty() || item.is_list() || item.is_null()) return item;
  if (item.is_scalar()) {
    item = {.kind = Node::Kind::map,
            .position = item.position,
            .children = {{.position = item.position, .key = item.text, .key_position = item.position}}};
  }
  Node all{.kind = Node::Kind::list,
           .position = item.position,
           .children = scope_.background,
           .key = "background",
           .key_position = item.position};
  if (const Node* own = item.find(all.key)) {
    for (Node& entry : background_entries(*own)) all.children.push_back(std::move(entry));
    item.children.erase(item.children.begin() + (own - item.children.data()));
  }
  budget_.spend(all, 0, item.position);
  item.children.push_back(std::move(all));
  return item;
}

Step BlockReader::read_item(const Node& item) {
  if (!is_block(item)) return read_step(with_background(substituted(item)), *scope_.catalogue);
  check_block_shape(item, *scope_.catalogue);
  if (scope_.depth >= document_depth_max) {
    item.position.fail(
        fmt::format("blocks are nested deeper than the limit of {} levels.", document_depth_max));
  }
  ++scope_.depth;
  const std::size_t outer_background = scope_.background.size();
  if (const Node* given = item.find("background")) {
    for (Node& entry : background_entries(substituted(*given))) scope_.background.push_back(std::move(entry));
  }
  Step block = read_block(item);
  scope_.background.resize(outer_background);
  --scope_.depth;
  return block;
}

Step BlockReader::read_block(const Node& item) {
  // A sweep's variables hold for what the block contains, not for the block's own keys.
  const bool is_sweep = item.find("sweep") != nullptr;
  const Value keys =
      check(is_sweep ? substituted(item, {"steps", "include", "with"}) : substituted(item, {"steps"}),
            block_keys());
  Step block{.position = item.position, .repeat = read_repetition(keys["repeat"])};
  if (keys.has("timeout")) block.timeout = keys["timeout"].duration();
  if (is_sweep) {
    block.swept = read_sweep(item, Sweep(keys["sweep"].node()));
  } else if (keys.has("include")) {
    read_include(keys, block);
  } else {
    block.steps = read(*item.find("steps"));
  }
  return block;
}

std::shared_ptr<const Swept<std::vector<Step>>> BlockReader::read_sweep(const Node& item, Sweep sweep) {
  budget_.spend(item, 0, item.position);
  Node body = item;
  std::erase_if(body.children, [](const Node& entry) {
    return same_word(entry.key, "sweep") || same_word(entry.key, "repeat") || same_word(entry.key, "timeout");
  });
  auto swept = std::make_shared<Swept<std::vector<Step>>>(std::move(sweep));
  swept->read = [&own = swept->sweep, body = std::move(body), outer = scope_](std::size_t point,
                                                                              ParseBudget& budget) {
    Scope scope = outer;
    scope.parameters = std::make_shared<Parameters>(outer.parameters, own.point(point), budget);
    BlockReader reader(std::move(scope), budget);
    const Node* steps = body.find("steps");
    return steps != nullptr ? reader.read(*steps) : std::vector{reader.read_block(body)};
  };
  return swept;
}

void BlockReader::read_include(const Value& keys, Step& block) {
  const Value& name = keys["include"];
  const std::filesystem::path path = name.position().origin->folder / name.text();
  Scope scope = scope_;
  scope.files.push_back(path.lexically_normal().string());
  if (std::count(scope.files.begin(), scope.files.end(), scope.files.back()) > 1) {
    const std::string chain = list_text(scope.files, std::identity(), " -> ");
    name.fail(fmt::format("these files include each other in a cycle: {}. Remove one include.", chain));
  }
  if (scope_.files.size() > include_depth_max) {
    name.fail(fmt::format("includes are nested deeper than the limit of {}. Look for a cycle through a link.",
                          include_depth_max));
  }

  const Node& document = scope.included->load(name, path);
  const Node* params = document.find("params");
  const std::vector<Override> arguments = include_arguments(keys["with"], params, name.text());
  try {
    check_scenario_shape(document);
    if (params) budget_.spend(*params, 0, params->position);
    const auto parameters = std::make_shared<Parameters>();
    parameters->declare(params ? *params : Node{}, arguments, budget_);
    scope.parameters = parameters;
    BlockReader reader(std::move(scope), budget_);
    reader.count_ = count_;
    const Value top = check(reader.substituted(document, {"params", "steps"}), included_keys());
    block.requirements = read_requirements(top["requires"], *scope_.catalogue);
    block.steps = reader.read(steps_of(document));
  } catch (const Error& error) {
    fail(error.code(), "{}\n  included at {}", error.what(), name.position().text());
  }
}

}  // namespace cellbench::engine
