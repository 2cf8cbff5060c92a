#include <cstdio>
#include <exception>

#include "daemon/cli/emulate/emulation.hpp"
#include "daemon/cli/emulate/process.hpp"
#include "daemon/cli/emulate_command.hpp"

int main(int argc, char** argv) {
  using namespace cellbench;
  try {
    emulate::restart_with_preload(argv);
    cli::Command command = cli::emulate_command();
    command.name = "cellbench-emulate";
    command.run = emulate::run_emulation;
    return cli::dispatch(command, argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s [internal_error]\n", error.what());
    return static_cast<int>(errors::internal_error.blame);
  }
}
