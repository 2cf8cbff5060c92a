#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "daemon/cli/command.hpp"

namespace cellbench::errors {
inline constexpr ErrorCode no_emulator{"no_emulator", Blame::bench};
}  // namespace cellbench::errors

namespace cellbench::cli {
namespace {

int start_emulator(const Arguments& arguments) {
  const std::filesystem::path emulator =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("cellbench-emulate");
  std::vector<std::string> words{emulator};
  for (const Option& option : emulate_command().options) {
    if (option.verbatim || !arguments.has(option.name)) continue;
    words.push_back(option.name);
    if (!option.value.empty()) words.push_back(arguments.text(option.name));
  }
  words.emplace_back("--");
  for (std::string& word : arguments.list("COMMAND")) words.push_back(std::move(word));

  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  execv(emulator.c_str(), argv.data());
  fail(errors::no_emulator,
       "cannot start {}: {}. It is built only where umockdev is found: install libumockdev-dev and umockdev, "
       "and build again.",
       emulator.string(), std::strerror(errno));
}

}  // namespace

Command emulate_command() {
  return {
      .name = "emulate",
      .summary = "Run a program with the virtual bench as its USB adapter",
      .details =
          "The program finds an FTDI adapter at $CELLBENCH_ADAPTER, and the same bench behind "
          "/dev/spidev0.0,\n"
          "/dev/gpiochip0 and /dev/i2c-1. The exit status is the program's, or 1 if it succeeded but did\n"
          "something that a data sheet forbids. The twin of each instrument that is `at: virtual` in the\n"
          "bench file is at $CELLBENCH_AT_NAME.\n\n"
          "Example:  cellbench emulate -- python3 docs/examples/pyftdi_readout.py",
      .options = {{.name = "COMMAND",
                   .help = "The program and its arguments, after --",
                   .repeats = true,
                   .verbatim = true},
                  {"--bench", "FILE",
                   "A bench file, of which `virtual` and the virtual instruments are used"},
                  {"--seed", "N", "For everything arbitrary in the models (default 1)"},
                  {"--stats", "FILE", "Write transfer counts, violations and the final state as JSON"},
                  {"--no-permission", "", "The device nodes cannot be opened"},
                  {"--claimed", "", "Another program holds the adapter"},
                  {"--unplug-at", "TIME", "Pull the adapter out this long after the start, as in 2s"},
                  {"--unplug-at-transfer", "N", "Pull the adapter out just before this USB transfer"},
                  {"--replug-after", "TIME", "Plug it in again this much later"}},
      .run = start_emulator};
}

}  // namespace cellbench::cli
