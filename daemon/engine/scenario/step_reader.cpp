#include "daemon/engine/scenario/block_reader.hpp"

#include <fmt/core.h>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
#include "daemon/engine/steps/own_steps.hpp"
#include "daemon/engine/values/formula.hpp"
#include "hil_adapters/base/ranges.hpp"

namespace cellbench::engine {
namespace {

constexpr Duration polling_interval = 100ms;

bool names_one_of(const std::vector<Schema>& schemas, std::string_view name) {
  return find_word(schemas, name, &Schema::name) != nullptr;
}

bool is_step_key(std::string_view name) { return names_one_of(step_keys().children, name); }

Value read_arguments(const Node& given, const StepType& type) {
  for (const Node& entry : given.children) {
    if (is_step_key(entry.key) && !names_one_of(type.arguments, entry.key)) {
      entry.key_position.fail(fmt::format(
          "'{}' is no argument of {}. Put it on a line of its own, starting in the same column as '{}'.",
          entry.key, type.name, type.name));
    }
  }
  Node arguments = given;
  if (const Schema* main = main_argument(type);
      main && (given.is_scalar() || given.is_list() || (given.is_map() && type.name == compute_name))) {
    arguments = {.kind = Node::Kind::map, .position = given.position, .children = {given}};
    arguments.children.front().key = main->name;
  }
  Value values = check(arguments, arguments_of(type));
  if (type.check && !values.pending()) type.check(values);
  return values;
}

const StepType& type_named(const Catalogue& catalogue, const std::string& name, const Position& where) {
  if (const StepType* type = find_step(catalogue, name)) return *type;
  std::vector<std::string> names = mapped(catalogue.steps, &StepType::name);
  names.insert(names.end(), {"include", "repeat", "sweep"});
  std::string advice = suggestion(name, names, "steps");
  const std::string first_word = name.substr(0, name.find_first_of(" :"));
  if (find_step(catalogue, first_word)) {
    advice =
        contains(name, " - ")
            ? "Start the dash of every step in the same column."
            : fmt::format("Arguments follow a colon and a space, as in '- {}: {{key: value}}'.", first_word);
  }
  for (const std::string_view synonym : {"sleep", "delay", "pause"}) {
    if (same_word(name, synonym)) advice = "Did you mean 'wait'?";
  }
  where.fail(fmt::format("unknown step {}. {}", quote(name), advice));
}

/// The entry whose key is the step's name. JSON writers may sort keys, so it need not be the first.
const Node& naming_entry(const Catalogue& catalogue, const Node& item) {
  if (item.is_map()) {
    for (const Node& entry : item.children) {
      if (!is_step_key(entry.key) && find_step(catalogue, entry.key)) return entry;
    }
    for (const Node& entry : item.children) {
      if (!is_step_key(entry.key)) return entry;
    }
  }
  item.position.fail(
      "this item names no step. Write '- name' or '- name: {key: value}'. 'expect' and 'label' go on the "
      "lines below that, without a dash.");
}

std::string read_error_code(const Value& given, const Catalogue& catalogue) {
  std::string code = lower_case(trimmed(given.text()));
  if (code == "none") return {};
  const std::vector<std::string>& known = catalogue.error_codes;
  if (code == reports::any_failure || find_item(known, code)) return code;
  const auto meant = likely_meant(code, known);
  given.fail(fmt::format("unknown error code {}. {}", quote(given.text()),
                         meant ? fmt::format("Did you mean {}?", quote(*meant))
                               : "Give 'any', 'none' or a code from the manual's page of error codes."));
}

/// A switch that has the name of a metric turns that metric on. Without it a limit could only fail, and only
/// once the step has run.
std::vector<reports::Limit> read_step_limits(const Value& given, const Step& step, bool repeats,
                                             std::vector<Stability>* stable = nullptr) {
  std::vector<reports::Limit> limits = read_limits(given.node(), step, repeats, stable);
  for (const reports::Limit& limit : limits) {
    for (const Schema& argument : step.type->arguments) {
      if (argument.name != limit.metric || argument.type != Schema::Type::boolean) continue;
      if (step.args[argument.name].boolean()) continue;
      given.fail(
          fmt::format("{0} records {1} only with the argument '{1}: true'. Add that, or remove the limit.",
                      step.type->name, limit.metric));
    }
  }
  return limits;
}

void read_wait_until(const Value& keys, Step& step) {
  const Value& condition = keys["wait_until"];
  if (!step.timeout)
    condition.fail("wait_until needs a deadline. Add one beside it, as in 'timeout: 1 min'.");
  if (keys.has("retries"))
    keys["retries"].fail("wait_until already tries until its timeout. Remove 'retries'.");
  step.wait_until = read_step_limits(condition, step, false, &step.stable);
  for (const reports::Limit& limit : *step.wait_until) {
    if (step.metric(limit.metric) != nullptr) continue;
    condition.fail(
        fmt::format("'{}' covers all attempts together, so it cannot be waited for. Put it under 'expect'.",
                    limit.metric));
  }
  for (const Stability& each : step.stable) {
    if (each.time >= *step.timeout && !keys.pending())
      condition.fail(
          "stable_for is no shorter than the timeout, so the wait could not succeed. Allow more time.");
  }
  step.interval = polling_interval;
}

void read_attempts(const Value& keys, Step& step) {
  if (keys.has("timeout")) step.timeout = keys["timeout"].duration();
  if (keys.has("retries")) step.retries = keys["retries"].as<std::uint64_t>();
  if (keys.has("wait_until")) read_wait_until(keys, step);
  if (!keys.has("interval")) return;
  if (!keys.has("retries") && !step.wait_until) {
    keys["interval"].fail(fmt::format(
        "'interval' is the pause between attempts, so it needs 'retries' or 'wait_until'.{}",
        names_one_of(step.type->arguments, "interval") ? " For the step's own argument, indent it further."
                                                       : ""));
  }
  step.interval = keys["interval"].duration();
}

void read_background(const Node& given, const BackgroundType& type, const bench::BenchFile* bench,
                     Step& step) {
  if (!type.metrics_for)
    given.position.fail("nothing can be sampled in the background here. Remove this key.");
  for (const Node& written : background_entries(given)) {
    const Value entry = check(written, type.keys);
    for (const Value& earlier : step.background) {
      if (same_word(earlier["device"].text(), entry["device"].text()))
        entry.fail("this device is in the background already. List all its readings in one `value`.");
    }
    for (MetricType& metric : type.metrics_for(entry, bench)) {
      if (step.metric(metric.name) != nullptr)
        entry.fail(
            fmt::format("{} would have the metric {} twice. Rename one.", step.type->name, metric.name));
      step.further_metrics.push_back(std::move(metric));
    }
    step.background.push_back(entry);
  }
}

/// The bench, the requirements and the names of metrics are settled before the run.
void refuse_pending_names(const Step& step, const Node& given) {
  if (!step.args.pending()) return;
  if (const Node* device = given.find("device"); device != nullptr && step.type->name != compute_name)
    refuse_pending(*device);
  std::vector<std::string> names = mapped(step.further_metrics, &MetricType::name);
  if (step.type->required_for) names.push_back(step.type->required_for(step.args));
  if (std::ranges::any_of(names, [](const std::string& name) { return contains(name, "${"); }))
    refuse_pending(given);
}

}  // namespace

std::vector<Node> background_entries(const Node& given) {
  std::vector<Node> entries = given.is_list() ? given.children : std::vector{given};
  for (Node& entry : entries) {
    if (!entry.is_scalar()) continue;
    entry = {.kind = Node::Kind::map, .position = entry.position, .children = {entry}};
    entry.children.front().key = "device";
  }
  return entries;
}

void read_flow(const Value& keys, Step& step) {
  if (keys.has("if")) step.condition = std::make_shared<const Node>(keys["if"].node());
  if (keys.has("only_on")) step.only_on = keys["only_on"].text();
  step.continues = keys["on_failure"].is("continue");
}

std::optional<Repetition> read_repetition(const Value& repeat) {
  if (!repeat.present()) return std::nullopt;
  if (repeat.type() == Schema::Type::integer) return Repetition{.count = repeat.as<std::uint64_t>()};
  return Repetition{.time = repeat.duration()};
}

const MetricType* Step::metric(std::string_view name) const {
  const MetricType* found = find_item(further_metrics, name, &MetricType::name);
  return found != nullptr ? found : find_item(type->metrics, name, &MetricType::name);
}

Step read_again(const Step& step, const bench::BenchFile* file, NameScope* scope) {
  Node item = *step.source;
  const Marks marks = compute_formulas(item, scope);
  Step again = read_step(item, *step.catalogue, file, step.type);
  again.source = nullptr;
  again.has_known_types = has_known_types(item.is_map() ? *item.find(step.type->name) : item);
  again.marks = marks;
  again.answer = step.answer;
  return again;
}

Step read_step(const Node& item, const Catalogue& catalogue, const bench::BenchFile* bench,
               const StepType* type) {
  Step step{.position = item.position, .catalogue = &catalogue};
  const auto take_arguments = [&](const Node& given) {
    step.args = read_arguments(given, *step.type);
    if (step.type->metrics_for) step.further_metrics = step.type->metrics_for(step.args, bench);
    if (type == nullptr) refuse_pending_names(step, given);
    if (!step.type->metrics_for && !item.find("background") && find_pending(item) == nullptr) return;
    // The condition is evaluated first and by itself.
    Node source = item;
    std::erase_if(source.children, [](const Node& entry) { return same_word(entry.key, "if"); });
    step.source = std::make_shared<const Node>(std::move(source));
  };
  if (item.is_scalar()) {
    step.type = &type_named(catalogue, item.text, item.position);
    take_arguments(Node{.position = item.position});
    return step;
  }
  const Node& named = type != nullptr ? *item.find(type->name) : naming_entry(catalogue, item);
  step.type = type != nullptr ? type : &type_named(catalogue, named.key, named.key_position);

  Node beside{.kind = Node::Kind::map, .position = item.position};
  for (const Node& entry : item.children) {
    if (&entry == &named) continue;
    if (!is_step_key(entry.key) && names_one_of(step.type->arguments, entry.key)) {
      entry.key_position.fail(fmt::format("'{}' is an argument of {}. Indent it further than '{}'.",
                                          entry.key, step.type->name, named.key));
    }
    if (!is_step_key(entry.key) && find_step(catalogue, entry.key)) {
      entry.key_position.fail(fmt::format("'{}' is a step of its own. Start it with '- '.", entry.key));
    }
    beside.children.push_back(entry);
  }
  const Value keys = check(beside, step_keys());
  take_arguments(named);
  if (!step.type->interfaces.empty())
    step.devices =
        mapped(step.args["device"].items(), [](const Value& name) { return lower_case(name.text()); });
  if (keys.has("background")) {
    refuse_pending(keys["background"].node());
    read_background(keys["background"].node(), catalogue.background, bench, step);
  }
  if (keys.has("label")) step.label = keys["label"].text();
  read_flow(keys, step);
  if (keys.has("id")) step.id = lower_case(trimmed(keys["id"].text()));
  if (keys.has("id") && !is_plain_name(step.id))
    keys["id"].fail(
        fmt::format("{} cannot be an id. Use letters, digits and _, a letter first.", quote(step.id)));
  step.verifies = mapped(keys["verifies"].items(), &Value::text);
  step.repeat = read_repetition(keys["repeat"]);
  if (keys.has("expect")) step.limits = read_step_limits(keys["expect"], step, step.repeat.has_value());
  if (const Node* code = item.find("expect_failure")) refuse_pending(*code);
  if (keys.has("expect_failure")) step.expected_failure = read_error_code(keys["expect_failure"], catalogue);
  read_attempts(keys, step);
  return step;
}

}  // namespace cellbench::engine
