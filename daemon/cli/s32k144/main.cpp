#include <cstdio>
#include <exception>

#include "daemon/cli/emulate/process.hpp"
#include "daemon/cli/s32k144/command.hpp"

int main(int argc, char** argv) {
  using namespace cellbench;
  try {
    emulate::restart_with_preload(argv);
    return cli::dispatch(s32k144::model_command(), argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s [internal_error]\n", error.what());
    return static_cast<int>(errors::internal_error.blame);
  }
}
