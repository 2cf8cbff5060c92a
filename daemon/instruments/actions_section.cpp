#include "daemon/instruments/actions_section.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "daemon/engine/files/words.hpp"

namespace cellbench::bench {
namespace {

std::string action_placeholder(const engine::Value& argument) { return "{" + argument.key() + "}"; }

const engine::Value* entry_named(const engine::Value& map, std::string_view name) {
  for (const engine::Value& entry : map.items()) {
    if (engine::same_word(entry.key(), name)) return &entry;
  }
  return nullptr;
}

double number_in_unit(const engine::Value& argument, const engine::Value& given) {
  try {
    return engine::parse_in(given.text(), argument.has("unit") ? argument["unit"].text() : "", false);
  } catch (const engine::BadText& problem) {
    given.fail(fmt::format("{}: {}", argument.key(), problem.what()));
  }
}

/// What the program gets: one of the bench file's own words, or a number that we wrote. Never a scenario's
/// text.
std::string action_word(const engine::Value& argument, const engine::Value& given) {
  if (given.pending()) {
    if (!argument.has("choices")) number_in_unit(argument, given);
    return {};
  }
  if (argument.has("choices")) {
    std::vector<std::string> choices;
    for (const engine::Value& choice : argument["choices"].items()) {
      if (engine::same_word(choice.text(), given.text())) return choice.text();
      choices.push_back(choice.text());
    }
    given.fail(fmt::format("{} cannot be {}. {}", argument.key(), engine::quote(given.text()),
                           engine::suggestion(given.text(), choices, "choices")));
  }
  // Rounded first, so that a bound written in another unit is still inside.
  std::string word = fmt::format("{:.12g}", number_in_unit(argument, given));
  const double number = engine::parse_number(word);
  const auto bound = [&](std::string_view key) {
    return engine::parse_number(fmt::format("{:.12g}", number_in_unit(argument, argument[key])));
  };
  for (const std::string_view key : {"min", "max"}) {
    if (!argument.has(key) || (key == "min" ? number >= bound(key) : number <= bound(key))) continue;
    given.fail(fmt::format("{} is {}, and the bench's {} is {} ({}).", argument.key(), given.text(), key,
                           argument[key].text(), argument[key].position().text()));
  }
  return word;
}

void check_action_argument(const engine::Value& argument, const engine::Value& command) {
  const auto uses_it = [&](const engine::Value& word) {
    return engine::contains(word.text(), action_placeholder(argument));
  };
  if (std::none_of(command.items().begin(), command.items().end(), uses_it)) {
    command.fail(fmt::format("the command does not use the argument {}. Add \"{}\" to it, with the quotes.",
                             engine::quote(argument.key()), action_placeholder(argument)));
  }
  if (argument.has("choices") && (argument.has("unit") || argument.has("min") || argument.has("max"))) {
    argument.fail("an argument has either choices, or a unit and bounds. Remove one kind.");
  }
  for (const std::string_view key : {"min", "max", "default"}) {
    if (argument.has(key)) action_word(argument, argument[key]);
  }
}

void check_declared_actions(const BenchFile& file) {
  for (const engine::Value& action : file["actions"].items()) {
    for (const engine::Value& argument : action["arguments"].items())
      check_action_argument(argument, action["command"]);
  }
}

}  // namespace

std::string action_capability(const std::string& name) { return "action:" + engine::lower_case(name); }

ActionCall action_call(const BenchFile& file, const engine::Value& args) {
  const engine::Value* action = entry_named(file["actions"], args["name"].text());
  if (action == nullptr) args["name"].fail("the bench file declares no such action. Add it under 'actions'.");
  ActionCall call{.name = action->key(),
                  .folder = action->position().origin->folder,
                  .timeout = (*action)["timeout"].duration()};
  for (const engine::Value& word : (*action)["command"].items()) call.command.push_back(word.text());

  const engine::Value& declared = (*action)["arguments"];
  std::vector<std::string> names;
  for (const engine::Value& argument : declared.items()) names.push_back(argument.key());
  for (const engine::Value& given : args["with"].items()) {
    if (entry_named(declared, given.key()) != nullptr) continue;
    given.fail(fmt::format("the action {} has no argument {}. {}", call.name, engine::quote(given.key()),
                           engine::suggestion(given.key(), names, "arguments")));
  }
  for (const engine::Value& argument : declared.items()) {
    const engine::Value* given = entry_named(args["with"], argument.key());
    if (given == nullptr && !argument.has("default")) {
      args["name"].fail(
          fmt::format("the action {0} needs {1}. Add 'with: {{{1}: ...}}'.", call.name, argument.key()));
    }
    const std::string value = action_word(argument, given != nullptr ? *given : argument["default"]);
    for (std::string& word : call.command) word = engine::replaced(word, action_placeholder(argument), value);
  }
  return call;
}

void check_action(const engine::Value& args, const BenchFile& file) {
  if (entry_named(file["actions"], args["name"].text()) != nullptr) action_call(file, args);
}

Section actions_section() {
  namespace schema = engine::schema;
  constexpr std::int64_t words_max = 1000;
  engine::Schema argument =
      schema::object({}, {},
                     {schema::text("unit", "The program gets a plain number in this unit."),
                      schema::text("min", "The least that a scenario may ask for."),
                      schema::text("max", "The most that a scenario may ask for."),
                      schema::list("choices", "In place of a number, one of these words.", schema::text(), 1),
                      schema::text("default", "For a scenario that gives none.")});
  engine::Schema action = schema::object(
      {}, {},
      {schema::list("command",
                    "The program and its arguments. It runs in the bench file's folder, without a shell.",
                    schema::text(), 1, words_max)
           .required(),
       schema::map("arguments", "What a scenario may set. Each replaces `{NAME}` in the command.",
                   std::move(argument)),
       schema::quantity("timeout", "After this the program is ended.", engine::Dimension::time, "1 ms",
                        "365 d")
           .with_default("1 min")});
  return {.field = schema::map("actions", "Outside programs that the step `action` may run, by name.",
                               std::move(action)),
          .check = check_declared_actions,
          .provides = [](const BenchFile& file) {
            std::vector<std::string> capabilities;
            for (const engine::Value& each : file["actions"].items())
              capabilities.push_back(action_capability(each.key()));
            return capabilities;
          }};
}

}  // namespace cellbench::bench
