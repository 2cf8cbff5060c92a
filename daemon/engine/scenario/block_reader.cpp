#include "daemon/engine/scenario/block_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "daemon/engine/values/formula.hpp"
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

/// Tells whether a block's entry is part of what its sweep repeats.
bool holds_body(const Node& entry) {
  constexpr std::array keys{"steps", "include", "with"};
  return find_word(keys, entry.key) != nullptr;
}

constexpr std::array search_result_keys{"id", "label", "verifies", "expect"};

bool is_block(const Node& item) {
  const auto is_block_key = [](const Node& entry) {
    return same_word(entry.key, "repeat") || same_word(entry.key, "timeout");
  };
  return item.find("steps") || item.find("include") || item.find("sweep") || item.find("search") ||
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
  if (item.find("search") && (item.find("sweep") || item.find("repeat")))
    item.find("search")->key_position.fail(
        "a search takes no 'sweep' or 'repeat'. Put those in a block of their own.");
  for (const char* key : search_result_keys) {
    if (!item.find(key) || item.find("search")) continue;
    item.find(key)->key_position.fail(fmt::format(
        "'{}' belongs to a step or a search, and this is a block. Put it beside one of its steps.", key));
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

/// Under `if` and `compute`, expressions need no `${}`.
Node BlockReader::with_expressions(Node item) const {
  for (Node& entry : item.children) {
    if (same_word(entry.key, "if")) scope_.parameters->read_bare(entry);
    for (std::size_t i = 0; entry.is_map() && same_word(entry.key, compute_name) && i < entry.children.size();
         ++i)
      scope_.parameters->read_bare(entry.children[i], std::span(entry.children).first(i));
  }
  return item;
}

Step BlockReader::read_proper(const Node& item, const StepType* type) {
  // A parameter may bring further expressions.
  Step step = read_step(with_background(with_expressions(substituted(with_expressions(item)))),
                        *scope_.catalogue, nullptr, type);
  if (step.type->name == prompt_name && step.id.empty())
    item.position.fail("a prompt needs an 'id' beside it, by which --answer and later steps name it.");
  if (step.id.empty()) return step;
  if (scope_.parameters->has(step.id))
    item.find("id")->position.fail(
        fmt::format("'{}' is a parameter or a sweep's variable. Choose another id.", step.id));
  for (const Override& each : *scope_.overrides) {
    if (step.type->name == prompt_name && same_word(each.name, std::string(answer_prefix) + step.id))
      step.answer = each.value.text;
  }
  if (const std::string objection =
          step.answer && !step.args.pending() ? objection_to(*step.answer, step.args) : "";
      !objection.empty()) {
    item.position.fail(fmt::format("--answer {}: {}", step.id, objection));
  }
  return step;
}

Step BlockReader::read_item(const Node& item) {
  if (!is_block(item)) return read_proper(item);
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
  const bool is_sweep = item.find("sweep") != nullptr || item.find("search") != nullptr;
  Node own{.kind = Node::Kind::map, .position = item.position};
  for (const Node& entry : item.children) {
    constexpr std::array read_later{"steps", "setup", "teardown", "expect"};
    if (!find_word(read_later, entry.key) && !(is_sweep && holds_body(entry))) own.children.push_back(entry);
  }
  own = substituted(with_expressions(std::move(own)));
  for (const Node& entry : own.children) {
    if (!same_word(entry.key, "if") && !same_word(entry.key, "with")) refuse_pending(entry);
  }
  const Value keys = check(own, block_keys());
  Step block{.position = item.position, .repeat = read_repetition(keys["repeat"])};
  read_flow(keys, block);
  read_setup(item, keys, block);
  if (keys.has("timeout")) block.timeout = keys["timeout"].duration();
  if (is_sweep) {
    block.swept = read_sweep(item, Sweep(keys[keys.has("search") ? "search" : "sweep"].node()));
    if (keys.has("search"))
      block.search_result = std::make_shared<const Step>(read_search_result(item, block.swept->sweep));
  } else if (keys.has("include")) {
    read_include(keys, block);
  } else {
    block.steps = read(*item.find("steps"));
  }
  return block;
}

void BlockReader::read_setup(const Node& item, const Value& keys, Step& block) {
  if (const Node* setup = item.find("setup")) block.setup = read(*setup);
  if (const Node* teardown = item.find("teardown")) block.teardown = read(*teardown);
  block.teardown_timeout = keys["teardown_timeout"].duration();
}

Step BlockReader::read_search_result(const Node& item, const Sweep& sweep) {
  const Node first = sweep.point(0);
  if (first.children.size() > 1 || sweep.size() < 2) {
    sweep.position().fail(
        "a search takes one variable with at least two values, as in {distance: {from: 1 cm, to: 20 cm, "
        "step: 1 mm}}.");
  }
  Node from = first.children.front();
  for (std::size_t point = 0; point < sweep.size(); ++point) {
    const Node value = sweep.point(point).children.front();
    try {
      const Datum datum = literal_datum(value.text);
      if (datum.type.sort != DatumType::Sort::number && datum.type.sort != DatumType::Sort::temperature)
        throw BadText("a search goes over numbers or quantities.");
      datum.in(literal_datum(from.text).type.shown_unit());
    } catch (const BadText& problem) {
      value.position.fail(fmt::format("{}: {}", value.key, problem.what()));
    }
  }
  const Node variable{
      .kind = Node::Kind::scalar, .position = from.position, .text = from.key, .key = "variable"};
  from.key = "from";
  Node result{.kind = Node::Kind::map, .position = item.position};
  result.children.push_back({.kind = Node::Kind::map,
                             .position = item.position,
                             .children = {variable, from},
                             .key = search_step().name});
  for (const char* key : search_result_keys) {
    if (const Node* entry = item.find(key)) result.children.push_back(*entry);
  }
  return read_proper(result, &search_step());
}

std::shared_ptr<const Swept<std::vector<Step>>> BlockReader::read_sweep(const Node& item, Sweep sweep) {
  budget_.spend(item, 0, item.position);
  Node body = item;
  std::erase_if(body.children, std::not_fn(holds_body));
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
    const Node head = reader.substituted(document, {"params", "steps"});
    refuse_pending(head);
    const Value top = check(head, included_keys());
    block.requirements = read_requirements(top["requires"], *scope_.catalogue);
    block.steps = reader.read(steps_of(document));
  } catch (const Error& error) {
    fail(error.code(), "{}\n  included at {}", error.what(), name.position().text());
  }
}

}  // namespace cellbench::engine
