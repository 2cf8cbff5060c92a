#include "daemon/engine/scenario/block_reader.hpp"

#include <fmt/core.h>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/language.hpp"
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
  if (const Schema* main = main_argument(type); main && (given.is_scalar() || given.is_list())) {
    arguments = {.kind = Node::Kind::map, .position = given.position, .children = {given}};
    arguments.children.front().key = main->name;
  }
  Value values = check(arguments, arguments_of(type));
  if (type.check) type.check(values);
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
std::vector<reports::Limit> read_step_limits(const Value& given, const Step& step, bool repeats) {
  std::vector<reports::Limit> limits = read_limits(given.node(), step, repeats);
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
  step.wait_until = read_step_limits(condition, step, false);
  for (const reports::Limit& limit : *step.wait_until) {
    if (step.metric(limit.metric) != nullptr) continue;
    condition.fail(
        fmt::format("'{}' covers all attempts together, so it cannot be waited for. Put it under 'expect'.",
                    limit.metric));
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

std::optional<Repetition> read_repetition(const Value& repeat) {
  if (!repeat.present()) return std::nullopt;
  if (repeat.type() == Schema::Type::integer) return Repetition{.count = repeat.as<std::uint64_t>()};
  return Repetition{.time = repeat.duration()};
}

const MetricType* Step::metric(std::string_view name) const {
  const MetricType* found = find_item(further_metrics, name, &MetricType::name);
  return found != nullptr ? found : find_item(type->metrics, name, &MetricType::name);
}

Step on_bench(const Step& step, const bench::BenchFile& file) {
  return read_step(*step.source, file.catalogue(), &file);
}

Step read_step(const Node& item, const Catalogue& catalogue, const bench::BenchFile* bench) {
  Step step{.position = item.position};
  const auto take_arguments = [&](const Node& given) {
    step.args = read_arguments(given, *step.type);
    if (!step.type->metrics_for) return;
    step.further_metrics = step.type->metrics_for(step.args, bench);
    if (bench == nullptr) step.source = std::make_shared<const Node>(item);
  };
  if (item.is_scalar()) {
    step.type = &type_named(catalogue, item.text, item.position);
    take_arguments(Node{.position = item.position});
    return step;
  }
  const Node& named = naming_entry(catalogue, item);
  step.type = &type_named(catalogue, named.key, named.key_position);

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
    read_background(keys["background"].node(), catalogue.background, bench, step);
    if (bench == nullptr) step.source = std::make_shared<const Node>(item);
  }
  if (keys.has("label")) step.label = keys["label"].text();
  step.verifies = mapped(keys["verifies"].items(), &Value::text);
  step.repeat = read_repetition(keys["repeat"]);
  if (keys.has("expect")) step.limits = read_step_limits(keys["expect"], step, step.repeat.has_value());
  if (keys.has("expect_failure")) step.expected_failure = read_error_code(keys["expect_failure"], catalogue);
  read_attempts(keys, step);
  return step;
}

}  // namespace cellbench::engine
