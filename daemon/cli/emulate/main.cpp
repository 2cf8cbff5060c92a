#include "daemon/cli/emulate/emulation.hpp"
#include "daemon/cli/emulate/process.hpp"

int main(int argc, char** argv) {
  using namespace cellbench;
  cli::Command command = cli::emulate_command();
  command.name = "cellbench-emulate";
  command.run = emulate::run_emulation;
  return emulate::dispatch_with_preload(command, argc, argv);
}
