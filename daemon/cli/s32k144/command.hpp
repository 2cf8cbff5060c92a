#pragma once

#include "daemon/cli/command.hpp"

namespace cellbench::s32k144 {

/// The program cellbench-s32k144.
cli::Command model_command();

}  // namespace cellbench::s32k144
