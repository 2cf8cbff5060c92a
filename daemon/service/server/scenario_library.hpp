// The scenarios that the server offers, for clients that have no files.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>

#include "daemon/service/server/job_spec.hpp"

namespace cellbench::server {

/// The scenarios that came with this program, installed or in its checkout. Empty if there are none.
std::filesystem::path shipped_scenarios();

/// For any thread. The folder is read on first use, which takes a while.
class ScenarioLibrary {
 public:
  ScenarioLibrary(const engine::Catalogue& catalogue, std::filesystem::path folder)
      : catalogue_(catalogue), folder_(std::move(folder)) {}

  /// The API's list of `Scenario`.
  Json list();
  /// Adds a scenario and its files to `spec`. `path` is only ever a key. Fails with `bad_request`.
  void add_to(JobSpec& spec, const std::string& path);

 private:
  struct Entry {
    JobSpec spec;
    Json description;
  };
  const std::map<std::string, Entry>& entries();

  const engine::Catalogue& catalogue_;
  std::filesystem::path folder_;
  std::mutex mutex_;
  std::optional<std::map<std::string, Entry>> entries_;
};

}  // namespace cellbench::server
