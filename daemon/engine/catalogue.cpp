#include "daemon/engine/catalogue.hpp"

#include <algorithm>

#include "daemon/engine/files/words.hpp"
#include "daemon/engine/steps/own_steps.hpp"

namespace cellbench::engine {
namespace {

StepType wait_step() {
  return {.name = "wait",
          .summary = "Lets time pass, with the field as it is. On the virtual bench that takes no real time.",
          .arguments = {schema::quantity("time", "How long.", Dimension::time, "0 s", "365 d").required()},
          .run = [](StepContext& step) { step.sleep(step.args()["time"].duration()); },
          .planned_seconds = [](const Value& args) { return args["time"].number(); }};
}

Schema bench_keys_of(const Catalogue& catalogue) {
  std::vector<Schema> keys{
      schema::integer("version", "The version of this format.", 1, 1).with_default("1"),
      schema::text("name", "What reports call the bench. The default is the file's name."),
      schema::text("lock",
                   "A further lock to hold during a run, for benches that share equipment. An adapter is "
                   "always locked."),
      schema::map("devices", "Devices by name. Each has a `driver`, and that driver's keys.",
                  schema::anything())};
  for (const bench::Driver& driver : catalogue.drivers) {
    if (!driver.has_short_form) continue;
    keys.push_back(Schema(driver.keys).with_default("{}"));
    keys.back().name = driver.interface;
  }
  for (const bench::Section& section : catalogue.sections) keys.push_back(section.field);
  return schema::object("bench", "What is plugged in, and whom it trusts.", std::move(keys));
}

}  // namespace

std::string bench_json_schema(const Catalogue& catalogue) {
  std::vector<Schema> forms;
  for (const bench::Driver& driver : catalogue.drivers) {
    if (!driver.keys_like.empty()) {
      find_item(forms, driver.keys_like, &Schema::name)->children.back().choices.push_back(driver.keys.name);
      continue;
    }
    forms.push_back(driver.keys);
    forms.back().children.push_back(
        schema::choice("driver", driver.keys.help, {driver.keys.name}).required());
  }
  Schema keys = catalogue.bench_keys;
  std::ranges::find(keys.children, "devices", &Schema::name)->children = {
      schema::one_of({}, {}, std::move(forms))};
  return json_schema(keys);
}

Catalogue::Catalogue(std::initializer_list<Feature*> features) : error_codes{CELLBENCH_ERROR_CODES} {
  for (Feature* const add : features) add(*this);
  steps.insert(steps.end(), {wait_step(), compute_step(), prompt_step()});
  bench_keys = bench_keys_of(*this);
}

void Catalogue::add_steps(std::vector<StepType> more, const std::vector<std::string>& interfaces) {
  for (StepType& step : more) {
    step.interfaces = interfaces;
    if (!interfaces.empty()) {
      const std::string help =
          fmt::format("Which `{}`, by name. {}", joined(interfaces, "` and which `"),
                      step.on_every_device ? "The default is each one." : "It is needed where several fit.");
      step.arguments.push_back(schema::list("device", help, schema::text(), 1, std::ssize(interfaces)));
    }
    steps.push_back(std::move(step));
  }
}

}  // namespace cellbench::engine
