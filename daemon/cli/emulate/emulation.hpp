#pragma once

#include "daemon/cli/command.hpp"
#include "hil_adapters/virtual/violations.hpp"

namespace cellbench::emulate {

/// Lists the first few on standard error.
void print_violations(const sim::Violations& violations);

/// Runs the program that the arguments of `cellbench emulate` name, and returns the exit status.
int run_emulation(const cli::Arguments& arguments);

}  // namespace cellbench::emulate
