#include "daemon/service/server/scenario_library.hpp"

#include "daemon/engine/files/files.hpp"
#include "hil_adapters/base/log.hpp"

namespace cellbench::server {
namespace {

Json library_description(const std::string& path, const engine::Scenario& scenario) {
  Json params = Json::object();
  for (const engine::Node& param : scenario.params.children) params.add(param.key, engine::to_yaml(param));
  return Json::object({{"path", path},
                       {"name", scenario.name},
                       {"description", scenario.description},
                       {"tags", scenario.tags},
                       {"requires", scenario.requirements},
                       {"params", params}});
}

}  // namespace

std::filesystem::path shipped_scenarios() {
  const std::filesystem::path folder = engine::shipped_folder();
  return folder.empty() ? folder : folder / "scenarios";
}

const std::map<std::string, ScenarioLibrary::Entry>& ScenarioLibrary::entries() {
  const std::scoped_lock lock(mutex_);
  if (entries_) return *entries_;
  std::map<std::string, Entry> found;
  if (folder_.empty()) return entries_.emplace();
  for (const std::filesystem::path& file : engine::scenario_files({folder_.string()})) {
    const std::string path = file.lexically_relative(folder_).string();
    JobSpec spec{.scenarios = {file.string()}};
    try {
      const Json description = library_description(path, spec.collect_files(catalogue_).front());
      found[path] = {spec, description};
    } catch (const Error& error) {
      logging::warning("a scenario is not offered: {}", error.what());
    }
  }
  return entries_.emplace(std::move(found));
}

Json ScenarioLibrary::list() {
  Json all = Json::array();
  for (const auto& [path, entry] : entries()) all.add(entry.description);
  return all;
}

void ScenarioLibrary::add_to(JobSpec& spec, const std::string& path) {
  const auto found = entries().find(path);
  if (found == entries().end())
    fail(errors::bad_request, "the server offers no scenario '{}'. See /v1/scenarios.", path);
  const JobSpec& offered = found->second.spec;
  spec.scenarios.push_back(offered.scenarios.front());
  for (const auto& [name, content] : offered.files) spec.files[name] = content;
}

}  // namespace cellbench::server
