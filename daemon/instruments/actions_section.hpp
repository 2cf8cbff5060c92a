// Outside programs that the bench file lets scenarios run.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "daemon/engine/bench/bench_file.hpp"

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

/// Makes that check before the run, if the bench has the action.
void check_action(const engine::Value& args, const BenchFile& file);

}  // namespace cellbench::bench
