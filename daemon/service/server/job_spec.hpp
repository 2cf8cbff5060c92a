// What a job runs. It holds its files, so it means the same on any host and touches none of that host's.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "daemon/engine/scenario/scenario.hpp"
#include "daemon/service/server/encoding.hpp"
#include "reports/events.hpp"

namespace cellbench::server {

struct JobSpec {
  std::vector<std::string> scenarios;  ///< Names in `files`.
  engine::Bundle files;
  std::vector<std::string> assignments;  ///< As --set takes them.
  engine::Filter filter;
  std::uint64_t seed = 1;
  bool trace = false;
  bool record = false;
  reports::KeyValues meta;

  /// Reads the spec's members of an object that may have `others` too. Fails with `bad_request`.
  static JobSpec read(const Json& object, std::vector<std::string_view> others = {});
  Json json() const;

  /// Checks the scenarios on this host, and takes in every file that they need. Returns them.
  std::vector<engine::Scenario> collect_files(const engine::Catalogue& catalogue);
  /// The scenarios, from `files` alone. Fails as `cellbench run` would.
  std::vector<engine::Scenario> load(const engine::Catalogue& catalogue) const;
};

}  // namespace cellbench::server
