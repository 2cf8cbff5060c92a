// The steps that belong to the language itself, and use no device.
#pragma once

#include <string>

#include "daemon/engine/step.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode no_answer{"no_answer", Blame::input};
inline constexpr ErrorCode no_edge{"no_edge", Blame::device};
}  // namespace cellbench::errors

namespace cellbench::engine {

inline constexpr const char* compute_name = "compute";
inline constexpr const char* prompt_name = "prompt";

StepType compute_step();
StepType prompt_step();
/// This one records what a `search` block found. It is in no catalogue.
const StepType& search_step();

/// Says why the prompt with these arguments refuses an answer, or nothing.
std::string objection_to(const std::string& answer, const Value& args);
/// Lets prompts ask at this process's terminal, if it has one. Until then they take only `--answer`.
void allow_asking();

}  // namespace cellbench::engine
