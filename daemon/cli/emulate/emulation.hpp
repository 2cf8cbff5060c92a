#pragma once

#include "daemon/cli/command.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::emulate {

/// Lists the first few violations on standard error. Returns the program's status, or 1 if only they are
/// wrong.
int conclude(int status, const sim::Violations& violations);

/// Runs the program that the arguments of `cellbench emulate` name, and returns the exit status.
int run_emulation(const cli::Arguments& arguments);

}  // namespace cellbench::emulate
