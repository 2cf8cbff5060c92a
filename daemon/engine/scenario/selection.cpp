// Which scenarios a command line means.
#include <fnmatch.h>

#include <algorithm>
#include <set>

#include "daemon/engine/files/files.hpp"
#include "daemon/engine/files/words.hpp"
#include "daemon/engine/scenario/scenario.hpp"
#include "hil_adapters/base/error.hpp"

namespace cellbench::engine {
namespace {

std::set<std::filesystem::path> documents_below(const std::filesystem::path& folder) {
  std::set<std::filesystem::path> found;
  try {
    for (std::filesystem::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
      const std::string name = lower_case(entry->path().filename().string());
      if (name.starts_with('_') || name.starts_with('.')) {
        entry.disable_recursion_pending();
      } else if ((name.ends_with(".yaml") || name.ends_with(".yml") || name.ends_with(".json")) &&
                 !entry->is_directory() && !entry->is_other()) {
        found.insert(entry->path());
      }
    }
  } catch (const std::filesystem::filesystem_error& error) {
    fail(errors::bad_file, "{}: cannot list all of it: {}. Check the permissions.", folder.string(),
         error.code().message());
  }
  return found;
}

bool has_tag(const Scenario& scenario, const std::string& tag) {
  return find_word(scenario.tags, tag) != nullptr;
}

bool has_name(const Scenario& scenario, const std::string& pattern) {
  return same_word(scenario.name, pattern) ||
         fnmatch(pattern.c_str(), scenario.name.c_str(), FNM_CASEFOLD) == 0;
}

using ScenarioTest = bool (*)(const Scenario&, const std::string&);

bool fits_any(const Scenario& scenario, const std::vector<std::string>& words, ScenarioTest fits) {
  return std::ranges::any_of(words, [&](const std::string& word) { return fits(scenario, word); });
}

void check_filter(const std::vector<Scenario>& scenarios, const Filter& filter) {
  std::set<std::string> tags;
  std::set<std::string> names;
  for (const Scenario& scenario : scenarios) {
    tags.insert(scenario.tags.begin(), scenario.tags.end());
    names.insert(scenario.name);
  }
  const auto demand = [&](std::string_view what, const std::string& word, ScenarioTest fits,
                          const std::set<std::string>& valid) {
    if (find_where(scenarios, [&](const Scenario& scenario) { return fits(scenario, word); })) return;
    fail(errors::bad_usage, "--{0} {1}: no scenario of this run has that {0}. {2}", what, quote(word),
         suggestion(word, {valid.begin(), valid.end()}, fmt::format("{}s", what)));
  };
  for (const std::string& tag : filter.tags) demand("tag", tag, has_tag, tags);
  for (const std::string& name : filter.names) demand("name", name, has_name, names);
}

}  // namespace

std::vector<std::filesystem::path> scenario_files(const std::vector<std::string>& arguments) {
  std::vector<std::filesystem::path> paths;
  for (const std::string& given : arguments) {
    const std::string argument = located(given);
    if (std::error_code ignored; !std::filesystem::is_directory(argument, ignored)) {
      paths.emplace_back(argument);
      continue;
    }
    const std::set<std::filesystem::path> found = documents_below(argument);
    if (found.empty()) {
      fail(errors::bad_usage,
           "{}: this folder holds no .yaml, .yml or .json file. Names that start with _ or . do not count.",
           argument);
    }
    paths.insert(paths.end(), found.begin(), found.end());
  }
  return paths;
}

std::vector<Scenario> filtered(std::vector<Scenario> scenarios, const Filter& filter) {
  check_filter(scenarios, filter);
  std::erase_if(scenarios, [&](const Scenario& scenario) {
    return (!filter.tags.empty() && !fits_any(scenario, filter.tags, has_tag)) ||
           (!filter.names.empty() && !fits_any(scenario, filter.names, has_name)) ||
           fits_any(scenario, filter.excluded_tags, has_tag);
  });
  if (scenarios.empty()) fail(errors::bad_usage, "--tag, --exclude-tag and --name leave no scenario to run.");
  return scenarios;
}

}  // namespace cellbench::engine
