// Outside programs that the bench file lets scenarios run.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"
#include "daemon/engine/scenario/scenario.hpp"

namespace cellbench::bench {

struct ActionCall {
  std::string name;
  std::vector<std::string> command;  ///< With the arguments filled in.
  std::filesystem::path folder;      ///< The bench file's.
  Duration timeout{};
};

/// The capability that a bench has for each action: "action:NAME".
std::string action_capability(const std::string& name);

/// For the arguments of an `action` step. Fails with `bad_file` on what the bench file does not allow.
ActionCall action_call(const BenchFile& file, const engine::Value& args);

/// Makes that check for every use of an action that the bench has, at every sweep point.
void check_actions(const std::vector<engine::Scenario>& scenarios, const BenchFile& file);

}  // namespace cellbench::bench
